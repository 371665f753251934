import {writeSync} from 'node:fs';
import type {Config} from '@jest/types';
import type {Test, TestRunnerContext, TestWatcher} from 'jest-runner';
import {messageOf, UserError} from '../../core/dist/errors';
import {notice, noticeOnce} from '../../core/dist/notice';
import type {Options} from '../../core/dist/options';
import {oneLine, plural} from '../../core/dist/text';
import type * as Continuation from './continuation';
import {deferred} from './deferred';
import {Dispatcher} from './dispatcher';
import {type Assignment, FileRun} from './file-run';
import type * as FixturesModule from './fixtures';
import {type ForcedExits, reportForcedExits} from './forced-exits';
import {hasGlobalSetup} from './in-band';
import {placeOf, type Plugins} from './plugins';
import type {Project} from './project';
import {type Listeners, Reporting} from './reporting';
import type {Rules} from './rules';
import {onInterrupt} from './signals';
import {describeLeaks, type Leak} from './leaks';
import {Slot} from './slot';
import {dropEarlySpare, dropSpare} from './spare';
import {Store} from './store';

export interface RunRequest {
  tests: Test[];
  watcher: TestWatcher;
  serial: boolean;
  globalConfig: Config.GlobalConfig;
  context: TestRunnerContext;
  listeners: Listeners;
}

export interface RunSetup {
  /** The first one's options hold for what is run-wide. */
  projects: readonly Project[];
  assignments: readonly Assignment[];
  rules: Rules;
  plugins: Plugins;
}

/** Owns the slots and the files of one call from Jest. */
export class Run {
  readonly globalConfig: Config.GlobalConfig;
  /** Stock Jest would have run these tests in its own process. */
  readonly inBand: boolean;
  /** More than one worker may be used, so splitting a file can help. */
  readonly mayShare: boolean;
  readonly store: Store;
  readonly reporting: Reporting;
  readonly rules: Rules;
  readonly plugins: Plugins;
  readonly forcedExits: ForcedExits = [];
  readonly leaks: Leak[] = [];
  /** Set once nothing more may start or be reported. */
  stopped = false;
  readonly #projects: readonly Project[];
  readonly #options: Options;
  readonly #files: FileRun[];
  readonly #unreported: Set<FileRun>;
  #lastReport: Promise<void> | undefined;
  readonly #aborted = deferred<{error?: unknown}>();
  #fixtures: FixturesModule.Fixtures | undefined;
  #slots: Slot[] = [];
  #crashes = 0;
  #failedTests = 0;
  #stopping: Promise<void> | undefined;
  #stopListening: (() => void) | undefined;

  constructor(
    readonly request: RunRequest,
    {projects, assignments, rules, plugins}: RunSetup,
  ) {
    this.globalConfig = request.globalConfig;
    this.inBand = request.serial;
    this.mayShare = this.globalConfig.maxWorkers > 1 || plugins.has('workerCount');
    this.rules = rules;
    this.plugins = plugins;
    this.#projects = projects;
    this.#options = (projects[0] as Project).options;
    // Made now, so that a wrong path is an error before any test runs.
    if (projects.some(({options}) => Object.keys(options.fixtures).length > 0)) void this.fixtures;
    this.reporting = new Reporting(request.listeners, this.inBand, error => this.fail(error));
    this.store = Store.for(request.watcher, this.#options, this.globalConfig);
    const {supervised, folder, rootDir} = this.store.header;
    const left = supervised
      ? (require('./continuation') as typeof Continuation).continued(folder, rootDir, assignments)
      : assignments;
    this.#files = left.map(assignment => new FileRun(this, assignment));
    this.#unreported = new Set(this.#files);
  }

  get fixtures(): FixturesModule.Fixtures {
    return (this.#fixtures ??= new (require('./fixtures') as typeof FixturesModule).Fixtures(
      this.#projects,
      this.globalConfig,
    ));
  }

  async execute(): Promise<void> {
    const {watcher} = this.request;
    if (watcher.isInterrupted()) return;
    this.store.log({type: 'planned', files: this.#files.map(placeOf)});
    watcher.on('change', ({interrupted}) => (interrupted ? this.#aborted.resolve({}) : undefined));
    if (this.inBand) process.env.JEST_WORKER_ID = '1';
    if (this.#projects.some(({config}) => hasGlobalSetup({config, globalConfig: this.globalConfig})))
      dropEarlySpare();
    process.on('exit', this.#failIfUnfinished);
    const work = this.#runAll().then(
      () => ({}),
      (error: unknown) => ({error}),
    );
    setImmediate(() => this.store.prune());
    const ending: {error?: unknown} = await Promise.race([work, this.#aborted.promise]);
    await this.#stop(watcher.isInterrupted() ? 'an interrupt' : 'error' in ending ? 'an error' : undefined);
    this.#stopListening?.();
    process.off('exit', this.#failIfUnfinished);
    if ('error' in ending) throw ending.error;
    reportForcedExits(this.forcedExits);
    if (this.leaks.length > 0) notice(describeLeaks(this.leaks));
  }

  /** Stops the run. Jest gets the error once workers and fixtures are cleaned up. */
  fail(error: unknown): void {
    this.#aborted.resolve({error});
  }

  /** Calls back when a finished file may be reported. The last waits for the fixtures, and takes their errors. */
  whenDone(file: FileRun, report: (errors: string[]) => void): void {
    this.#unreported.delete(file);
    if (this.#unreported.size > 0 || !this.#fixtures) return report([]);
    this.#lastReport = this.#tearDownFixtures()
      .then(problems => report(problems.map(problem => new UserError(problem).message)))
      .catch((error: unknown) => this.fail(error));
  }

  /** For a test in this process: a handler cannot run while it spins, so Ctrl+C would do nothing. Returns the undo. */
  leaveInterruptsToNode(): () => void {
    this.#stopListening?.();
    return () => (this.stopped ? undefined : this.#listen());
  }

  /** Why nothing more may start, once the run has had too many crashes. */
  get halted(): string | undefined {
    const {maxCrashes} = this.#options;
    return this.#crashes >= maxCrashes ? `the run reached maxCrashes (${maxCrashes})` : undefined;
  }

  countCrashes(change: number): void {
    this.#crashes += change;
    if (this.halted)
      noticeOnce(`${this.halted}. What has not started is reported as not run.`, this.store.runId);
  }

  /** Under --bail, Jest exits from inside the result callback, so clean up before handing over the result. */
  beforeResult(failedTests: number): Promise<void> | undefined {
    this.#failedTests += failedTests;
    const {bail} = this.globalConfig;
    return bail > 0 && this.#failedTests >= bail ? this.#stop('--bail') : undefined;
  }

  async #runAll(): Promise<void> {
    const inWorkers = this.#files.filter(file => !file.project.inProcess);
    const inProcess = this.#files.filter(file => file.project.inProcess);
    this.#listen();
    const count =
      inWorkers.length > 0 ? await this.plugins.workerCount(this.#countFor(inWorkers), inWorkers) : 1;
    await this.plugins.notify('runStart', {runId: this.store.runId, count, files: this.#files.map(placeOf)});
    if (inWorkers.length > 0) await this.#runFiles(inWorkers, count);
    if (inProcess.length > 0) await this.#runFiles(inProcess, 1);
    for (const {test} of this.#unreported)
      await this.reporting.emit('test-file-failure', [
        test,
        new UserError('this file got no result.') as never,
      ]);
  }

  #listen(): void {
    this.#stopListening = onInterrupt(signal => this.#interrupt(signal));
  }

  /** A reporter may have called process.exit, or returned a promise that never settles. */
  readonly #failIfUnfinished = (code: number): void => {
    if (code !== 0 || this.stopped || this.#unreported.size === 0) return;
    const files = [...this.#unreported].map(({file}) => file);
    tellNow(
      `Jest is exiting, but ${plural(files.length, 'file')} got no result, such as ${oneLine(files[0] ?? '')}.\n`,
    );
    process.exitCode = 1;
  };

  #tearDownFixtures(): Promise<string[]> {
    return this.#fixtures?.tearDown() ?? Promise.resolve([]);
  }

  #countFor(files: readonly FileRun[]): number {
    const {maxWorkers} = this.globalConfig;
    // Jest asks for one worker when there is one file, not knowing that it can be split.
    if (files.some(file => file.split?.shared)) return maxWorkers;
    return this.inBand ? 1 : Math.min(maxWorkers, files.length);
  }

  async #runFiles(files: readonly FileRun[], count: number): Promise<void> {
    const dispatcher = new Dispatcher(this, files, count);
    const {runId} = this.store;
    this.#slots = Array.from(
      {length: count},
      (_, index) => new Slot(this, dispatcher, {id: index + 1, count, runId}),
    );
    await Promise.all(this.#slots.map(slot => slot.work()));
    await this.#lastReport;
    await this.reporting.drained();
    // Whoever stopped the run also ends it.
    if (this.stopped) await new Promise(() => undefined);
  }

  async #interrupt(signal: NodeJS.Signals): Promise<void> {
    const activities = this.#slots.flatMap(slot => slot.workers.activity() ?? []);
    const lines =
      activities.length > 0 ? activities.map(activity => `  ${activity}\n`).join('') : '  nothing\n';
    tellNow(`interrupted by ${signal}. Running at that moment:\n${lines}`);
    await this.#stop(signal);
  }

  #stop(interruptedBy: string | undefined): Promise<void> {
    this.stopped = true;
    this.reporting.close();
    return (this.#stopping ??= this.#cleanUp(interruptedBy));
  }

  /** Goes on past any failure, so that every worker ends and every fixture is torn down. */
  async #cleanUp(interruptedBy: string | undefined): Promise<void> {
    this.store.finish(interruptedBy);
    dropSpare();
    const kills = await Promise.allSettled(
      this.#slots.map(({workers}) => (interruptedBy?.startsWith('SIG') ? workers.kill() : workers.stop())),
    );
    await this.#lastReport;
    const problems = [
      ...kills.flatMap(kill =>
        kill.status === 'rejected' ? messageOf(kill.reason).replace(/^jest-abort: /, '') : [],
      ),
      ...(await this.#tearDownFixtures()),
    ];
    for (const problem of new Set(problems)) notice(problem);
    // Not thrown: Jest would then write no --json, and every verdict is known by now.
    // Set at exit, because --forceExit overrides an earlier code. A watch session's status is not one run's.
    const {watch, watchAll} = this.globalConfig;
    if (problems.length > 0 && !watch && !watchAll)
      process.once('exit', code => (process.exitCode = code || 1));
  }
}

/** Straight to the descriptor: Jest's reporter holds back what goes through process.stderr. */
function tellNow(text: string): void {
  try {
    writeSync(2, `\njest-abort: ${text}`);
  } catch {
    // Whoever was reading is gone too.
  }
}
