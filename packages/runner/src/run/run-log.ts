import {writeFileSync} from 'node:fs';
import {join} from 'node:path';
import type {RunRecord} from '#core/formats';
import type {Options} from '#core/options';
import type {Configs} from '#core/protocol';
import {type JestRun, logRun, newRunId, openJestRun, pruneRuns, uniqueName} from '#core/run-folder';
import {plain} from '#core/text';

const logs = new WeakMap<object, RunLog>();
/** In watch mode the process that wrote these is still alive, so it has to say that they are over. */
const earlierRuns = new Set<string>();

/** A run's folder. */
export class RunLog {
  readonly runId: string;
  readonly folder: string;
  readonly header: JestRun;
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
    this.header = openJestRun(configs, options, process.pid, newRunId());
    this.runId = this.header.runId;
    this.folder = this.header.folder;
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
    pruneRuns(this.options.dir, earlierRuns);
  }

  finish(interruptedBy?: string): void {
    this.append({type: 'finished', at: new Date().toISOString(), interruptedBy});
    earlierRuns.add(this.folder);
  }
}
