import {writeSync} from 'node:fs';
import type {Config} from '@jest/types';
import type {Test, TestRunnerContext, TestWatcher} from 'jest-runner';
import {groupBy} from '../../core/dist/identity';
import {notice, noticeOnce} from '../../core/dist/notice';
import type {Options} from '../../core/dist/options';
import {EXPERIMENT_VARIABLE} from '../../core/dist/protocol';
import type * as Continuation from './continuation';
import {deferred} from './deferred';
import type * as ExperimentModule from './experiment';
import {type Assignment, FileRun} from './file-run';
import {describeProjects, type Project} from './project';
import {type Listeners, Reporting} from './reporting';
import {onInterrupt} from './signals';
import {Slot} from './slot';
import {Store} from './store';

export interface RunRequest {
  tests: Test[];
  watcher: TestWatcher;
  serial: boolean;
  globalConfig: Config.GlobalConfig;
  context: TestRunnerContext;
  listeners: Listeners;
}

export async function runTests(request: RunRequest): Promise<void> {
  const projects = describeProjects(
    request.tests.map(test => test.context.config),
    request.globalConfig,
  );
  const projectOf = (test: Test): Project => projects.get(test.context.config) as Project;
  const experiment = process.env[EXPERIMENT_VARIABLE];
  // A Jest that some test starts is no part of the experiment.
  delete process.env[EXPERIMENT_VARIABLE];
  const assignments = experiment
    ? (require('./experiment') as typeof ExperimentModule).stepsOf(experiment, request.tests, projectOf)
    : request.tests.map(test => ({test, project: projectOf(test)}));
  if (assignments[0]) await new Run(request, assignments, assignments[0].project.options).execute();
}

/** Owns the slots and the files of one call from Jest. */
export class Run {
  readonly globalConfig: Config.GlobalConfig;
  /** Jest's runner context, in a form that JSON can carry. */
  readonly context: object;
  /** Stock Jest would have run these tests in its own process. */
  readonly inBand: boolean;
  readonly store: Store;
  readonly reporting: Reporting;
  /** The open handles of each worker that had to be killed at the end. */
  readonly forcedExits: Array<Array<{file: string; kind: string}>> = [];
  /** Set once nothing more may start or be reported. */
  stopped = false;
  readonly #files: FileRun[];
  readonly #aborted = deferred<{error?: unknown}>();
  #slots: Slot[] = [];
  #crashes = 0;
  #failedTests = 0;
  #stopping: Promise<void> | undefined;
  #stopListening: (() => void) | undefined;

  constructor(
    readonly request: RunRequest,
    assignments: readonly Assignment[],
    private readonly options: Options,
  ) {
    const {changedFiles, sourcesRelatedToTestsInChangedFiles: related} = request.context;
    this.globalConfig = request.globalConfig;
    this.context = {
      changedFiles: changedFiles && [...changedFiles],
      sourcesRelatedToTestsInChangedFiles: related && [...related],
    };
    this.inBand = request.serial;
    this.reporting = new Reporting(request.listeners, error => this.#aborted.resolve({error}));
    this.store = Store.for(request.watcher, options, this.globalConfig);
    const {supervised, folder, rootDir} = this.store.header;
    const left = supervised
      ? (require('./continuation') as typeof Continuation).continued(folder, rootDir, assignments)
      : assignments;
    this.#files = left.map(assignment => new FileRun(this, assignment));
  }

  async execute(): Promise<void> {
    const {watcher} = this.request;
    if (watcher.isInterrupted()) return;
    this.store.log({
      type: 'planned',
      files: this.#files.map(({file, project}) => ({file, project: project.name})),
    });
    watcher.on('change', ({interrupted}) => (interrupted ? this.#aborted.resolve({}) : undefined));
    const work = this.#runAll().then(
      () => ({}),
      (error: unknown) => ({error}),
    );
    this.store.prune();
    const ending: {error?: unknown} = await Promise.race([work, this.#aborted.promise]);
    await this.#stop(watcher.isInterrupted() ? 'an interrupt' : 'error' in ending ? 'an error' : undefined);
    this.#stopListening?.();
    if ('error' in ending) throw ending.error;
    this.#reportForcedExits();
  }

  /** Why nothing more may start, once the run has had too many crashes. */
  get halted(): string | undefined {
    const {maxCrashes} = this.options;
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
    const byPlace = groupBy(this.#files, file => file.project.inProcess);
    const inWorkers = byPlace.get(false) ?? [];
    if (inWorkers.length > 0) {
      // Not around tests in this process: a handler cannot run while one of them spins, and Ctrl+C would do nothing.
      this.#stopListening = onInterrupt(signal => this.#interrupt(signal));
      await this.#runFiles(
        inWorkers,
        this.inBand ? 1 : Math.min(this.globalConfig.maxWorkers, inWorkers.length),
      ).finally(this.#stopListening);
    }
    await this.#runFiles(byPlace.get(true) ?? [], 1);
  }

  async #runFiles(files: FileRun[], count: number): Promise<void> {
    const queue = files.values();
    this.#slots = Array.from({length: count}, (_, index) => new Slot(this, index + 1, count));
    await Promise.all(this.#slots.map(slot => slot.work(() => queue.next().value)));
    await this.reporting.drained;
    // Whoever stopped the run also ends it.
    if (this.stopped) await new Promise(() => undefined);
  }

  async #interrupt(signal: NodeJS.Signals): Promise<void> {
    const activities = this.#slots.flatMap(slot => slot.activity() ?? []);
    const lines =
      activities.length > 0 ? activities.map(activity => `  ${activity}\n`).join('') : '  nothing\n';
    // Straight to the descriptor: Jest's reporter holds back what goes through process.stderr.
    try {
      writeSync(2, `\njest-abort: interrupted by ${signal}. Running at that moment:\n${lines}`);
    } catch {
      // Whoever was reading has been interrupted too.
    }
    await this.#stop(signal);
  }

  #stop(interruptedBy: string | undefined): Promise<void> {
    this.stopped = true;
    this.reporting.close();
    return (this.#stopping ??= (async () => {
      this.store.finish(interruptedBy);
      await Promise.all(this.#slots.map(slot => slot.kill()));
    })());
  }

  #reportForcedExits(): void {
    if (this.forcedExits.length === 0) return;
    const byFile = groupBy(this.forcedExits.flat(), handle => handle.file);
    const lines = [...byFile].map(
      ([file, handles]) => `  ${file}: ${[...new Set(handles.map(({kind}) => kind))].join(', ')}\n`,
    );
    const found =
      lines.length > 0
        ? `These files left handles open:\n${lines.join('')}`
        : 'No open handle could be traced to a file.\n';
    notice(
      `A worker process has failed to exit gracefully and has been force exited. ${found}To see where they were opened, use --detectOpenHandles.`,
    );
  }
}
