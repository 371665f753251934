// Jest starts a runner only after its globalSetup, and none without tests. Until then a run with no files is
// stored for this Jest, so that a report never mistakes an earlier run for it.
import {existsSync} from 'node:fs';
import {dirname, join, resolve} from 'node:path';
import type {Config} from '@jest/types';
import {hasBegun, isUnfinished} from '#core/internals';
import {
  DEFAULTS,
  hasOurRunner,
  isOurReporter,
  optionSources,
  type OptionSources,
  projectOptions,
  runWideOptions,
} from '#core/options';
import type {Configs} from '#core/protocol';
import {
  isWatching,
  logRun,
  newRunId,
  onExitStatus,
  openEarlyRun,
  pruneRuns,
  removeRun,
  supervisedId,
} from '#core/run-folder';
import {attempt} from '#core/system';
import {notice} from '#core/text';
import {willRunTests, willWatch} from '../config/command-line';
import {inlineSources} from '../config/other-projects';
import {onTestSearch} from '../internals/test-search';

/** A fixed name, so that the next Jest removes it even if the guess at the state folder was wrong. */
const READING_CONFIG = 'run-starting';
/** On the global object: the preset and the runner may come from two installed copies. */
const CURRENT = Symbol.for('jest-abort.early-run');
const registry = globalThis as {[CURRENT]?: {drop(): void}};

/** Called as the config loads. `rootDir` and `dir` are the best guesses so far. */
export function expectRun(rootDir: string = nearestPackage(), dir: string = DEFAULTS.dir): void {
  if (registry[CURRENT] || !willRunTests() || willWatch()) return;
  const given = process.env.JEST_ABORT_DIR?.trim();
  const early = new EarlyRun(
    rootDir,
    given ? resolve(given) : resolve(rootDir, dir.replace('<rootDir>', '.')),
  );
  registry[CURRENT] = early;
  attempt(() => onTestSearch((configs, found) => early.searched(configs, found)));
}

/** The real run has been opened. */
export const dropEarlyRun = (): void => registry[CURRENT]?.drop();

class EarlyRun {
  #folder: string;
  #state: 'guessed' | 'placed' | 'needless' | 'dropped' = 'guessed';
  #globalConfig: Config.GlobalConfig | undefined;
  #found = 0;
  readonly #projects: OptionSources[] = [];
  #eventLoopEmptied = false;
  readonly #stopListening = onExitStatus(status => this.#end(status));

  constructor(
    private readonly rootDir: string,
    dir: string,
  ) {
    this.#folder = join(dir, READING_CONFIG);
    process.once('beforeExit', () => (this.#eventLoopEmptied = true));
    // Where there is no earlier run, a wrong guess should leave no folder behind.
    if (!existsSync(dir)) return;
    removeRun(this.#folder);
    openEarlyRun(this.#folder, {runId: newRunId(), rootDir});
  }

  searched({config, globalConfig}: Configs, found: number): void {
    this.#found += found;
    if (this.#state === 'dropped') return;
    this.#projects.push(optionSources(config, globalConfig));
    const guessed = this.#folder;
    const {rootDir, shard} = globalConfig;
    this.#globalConfig = globalConfig;
    // The runner reports invalid options. The guessed folder then stays.
    const own = attempt(() => projectOptions(config, globalConfig).dir);
    const all = [...this.#projects, ...inlineSources(globalConfig)];
    const dir = own && (runWideOptions(all).options.dir ?? own);
    if (!dir || (this.#state === 'placed' && dir === dirname(guessed))) return;
    const continues = existsSync(join(dir, supervisedId(globalConfig, process.pid) ?? newRunId()));
    const isOurs = this.#state === 'placed' || hasOurRunner(config);
    this.#state = isOurs && !isWatching(globalConfig) && !continues ? 'placed' : 'needless';
    if (this.#state === 'placed') {
      const runId = newRunId();
      openEarlyRun((this.#folder = join(dir, runId)), {runId, rootDir, shard});
    }
    removeRun(guessed);
  }

  drop(): void {
    if (this.#state !== 'dropped') removeRun(this.#folder);
    this.#state = 'dropped';
    this.#stopListening();
  }

  #end(given: number): void {
    if (this.#state === 'needless') return;
    const cutShort = isUnfinished('runCLI') && !hasBegun('scheduleAndRun');
    // Node ends quietly once nothing is left to wait for, as when a process or thread could not be started.
    const stranded = given === 0 && cutShort && this.#eventLoopEmptied;
    const status = stranded ? (process.exitCode = 1) : given;
    const reason = status !== 0 || cutShort ? this.#reason(status, stranded) : undefined;
    if (!reason && this.#state === 'guessed') return removeRun(this.#folder);
    if (stranded && reason) notice(reason);
    if (!existsSync(this.#folder)) openEarlyRun(this.#folder, {runId: newRunId(), rootDir: this.rootDir});
    if (reason) logRun(this.#folder, {type: 'failure', reason});
    logRun(this.#folder, {type: 'exit', at: new Date().toISOString(), status});
    pruneRuns(dirname(this.#folder));
    if (reason && this.#globalConfig && !hasBegun('scheduleAndRun'))
      runOurReporters(this.#globalConfig, reason);
  }

  #reason(status: number, stranded: boolean): string {
    if (this.#globalConfig && this.#found === 0 && !stranded) return 'No tests found.';
    if (hasBegun('scheduleAndRun'))
      return `Jest exited with status ${status}, and no test ran under jest-abort.`;
    const why = isUnfinished('globalSetup')
      ? `globalSetup ${stranded || status === 0 ? 'never finished' : 'failed'}`
      : stranded
        ? 'it ended while waiting for something'
        : `it exited with status ${status}`;
    return `Jest never reached its tests: ${why}.`;
  }
}

type ReporterClass = new (
  globalConfig: Config.GlobalConfig,
  options: unknown,
) => {
  onRunComplete(contexts: Set<never>, results: object): void;
};

/** Jest has made no reporter, so their files would still be those of an earlier run. */
function runOurReporters(globalConfig: Config.GlobalConfig, message: string): void {
  const results = {
    startTime: Math.round(performance.timeOrigin),
    wasInterrupted: false,
    numTotalTestSuites: 0,
    runExecError: {message},
  };
  for (const [path, options] of globalConfig.reporters ?? [])
    if (isOurReporter(path))
      attempt(() =>
        new (require(path) as ReporterClass)(globalConfig, options).onRunComplete(new Set(), results),
      );
}

function nearestPackage(): string {
  let dir = process.cwd();
  while (!existsSync(join(dir, 'package.json')) && dir !== dirname(dir)) dir = dirname(dir);
  return dir === dirname(dir) ? process.cwd() : dir;
}
