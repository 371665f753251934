import {existsSync, writeFileSync} from 'node:fs';
import {join} from 'node:path';
import type {RunRecord} from '#core/formats';
import {onUntestedFiles} from '#core/internals';
import type {Options} from '#core/options';
import type {Configs} from '#core/protocol';
import {
  followEnding,
  isWatching,
  type JestRun,
  logRun,
  newRunId,
  openJestRun,
  PLANS,
  pruneRuns,
  tellsExit,
  uniqueName,
} from '#core/run-folder';
import {CoverageWriter} from '#core/stored-coverage';
import {plain, printNow} from '#core/text';
import {dropEarlyRun} from './early-run';
import {StatusReason} from './status-reason';

const logs = new WeakMap<object, RunLog>();
/** In watch mode the process that wrote these is still alive, so it has to say that they are over. */
const earlierRuns = new Set<string>();
let stopFollowing: (() => void) | undefined;

/** A run's folder. */
export class RunLog {
  readonly runId: string;
  readonly folder: string;
  readonly header: JestRun;
  readonly watching: boolean;
  readonly coverage: CoverageWriter | undefined;
  /** Another Jest process may give this run's results to its reporters. */
  readonly storesConsole: boolean;
  readonly statusReason: StatusReason;
  /** Set once a marker or journal was found damaged; later workers then report over a pipe as well. */
  damaged = false;

  /** Jest makes one runner per set of runner options, but one watcher per run. */
  static for(watcher: object, options: Options, configs: Configs): RunLog {
    const log = logs.get(watcher) ?? new RunLog(options, configs);
    logs.set(watcher, log);
    return log;
  }

  private constructor(
    private readonly options: Options,
    configs: Configs,
  ) {
    const {globalConfig} = configs;
    const own = {pid: process.pid, runId: newRunId(), tellsExit: tellsExit(globalConfig)};
    this.watching = isWatching(globalConfig);
    this.header = openJestRun(configs, options, own);
    this.runId = this.header.runId;
    this.storesConsole = this.header.supervised || options.continueFrom !== undefined;
    this.folder = this.header.folder;
    const coverage =
      globalConfig.collectCoverage && !this.watching
        ? new CoverageWriter(this.folder, globalConfig)
        : undefined;
    if (coverage) onUntestedFiles(untested => coverage.addUntested(untested));
    this.coverage = coverage;
    // They are stored by now, for `report --coverage`.
    const thresholds =
      globalConfig.shard && options.shardThresholds === 'off' ? globalConfig.coverageThreshold : undefined;
    for (const group of Object.keys(thresholds ?? {})) delete thresholds?.[group];
    dropEarlyRun();
    stopFollowing?.();
    this.statusReason = new StatusReason(globalConfig);
    stopFollowing = followEnding(globalConfig, {
      failed: (reason, namesStatus) => {
        this.append({type: 'failure', reason});
        this.statusReason.add(reason, namesStatus);
      },
      exited: status => {
        this.append({type: 'exit', at: new Date().toISOString(), status});
        for (const line of this.statusReason.linesFor(status)) printNow(line);
      },
    });
  }

  /** An earlier Jest process has begun this run, under `jest-abort run`. */
  get isRestart(): boolean {
    return existsSync(join(this.folder, PLANS));
  }

  append(record: RunRecord): void {
    logRun(this.folder, record);
  }

  /** Returns the file's path, if it could be written. */
  saveDump(text: string): string | undefined {
    const path = join(this.folder, `dump-${uniqueName()}.txt`);
    try {
      writeFileSync(path, plain(text));
      return path;
    } catch {
      return undefined;
    }
  }

  prune(): void {
    pruneRuns(this.options.dir, {finished: earlierRuns, watching: this.watching});
  }

  finish(interruptedBy?: string): void {
    this.append({type: 'finished', at: new Date().toISOString(), interruptedBy});
    earlierRuns.add(this.folder);
    if (interruptedBy) this.statusReason.isPlain = true;
  }
}
