import {totalmem} from 'node:os';
import type {Config} from '@jest/types';
import type {Test, TestRunnerContext, TestWatcher} from 'jest-runner';
import {hasFailed} from '#core/attempts';
import {hideFromWatcher, isTestedJest} from '#core/internals';
import {bytesOf, levelsOf, type TestFile} from '#core/options';
import type {WorkerInfo} from '#core/protocol';
import {failRun, type TimedFile} from '#core/run-folder';
import {containerLimit} from '#core/system';
import {bareMessageOf, notice, oneLine, plural, printNow, UserError} from '#core/text';
import type {Project} from '../config/project';
import {OtherSettings} from '../continuing/other-settings';
import {ReuseOfResults} from '../continuing/reuse';
import {afterDeathOfJest} from '../continuing/supervised';
import type {Assignment} from '../files/assignment';
import {CrashBudget} from '../files/crash-budget';
import {FileRun, type FileSetting} from '../files/file-run';
import {ReportGate} from '../files/report-gate';
import {Slot, type SlotParts} from '../files/slot';
import {Fixtures} from '../fixtures/fixtures';
import {MemoryGuard} from '../health/memory-guard';
import {Neighbours} from '../health/neighbours';
import type {Plugins} from '../plugins/plugins';
import {deliver} from '../results/deliver';
import {FileEvents} from '../results/file-events';
import {type Listeners, Reporting} from '../results/reporting';
import {RunControl} from '../run-state/control';
import {Findings} from '../run-state/findings';
import {Interrupts} from '../run-state/interrupts';
import type {QuarantineList} from '../run-state/quarantine';
import {RunLog} from '../run-state/run-log';
import {Dispatcher} from '../scheduling/dispatcher';
import type {Rules} from '../scheduling/rules';
import {hasGlobalSetup} from '../workers/in-band';
import {type KeeperParts, WorkerKeeper} from '../workers/keeper';
import {dropEarlySpare, dropSpare} from '../workers/spare';
import {type Closing, printClosing} from './closing';
import {HeldFiles} from './held-files';
import {offerDiagnosis} from './next-step';

export interface RunRequest {
  tests: Test[];
  watcher: TestWatcher;
  serial: boolean;
  globalConfig: Config.GlobalConfig;
  context: TestRunnerContext;
  listeners: Listeners;
}

export interface RunSetup {
  /** Each has the same run-wide options. */
  projects: readonly Project[];
  assignments: readonly Assignment[];
  rules: Rules;
  plugins: Plugins;
  quarantine: QuarantineList;
  /** `jest-abort diagnose` has started it. */
  isExperiment: boolean;
}

/** Builds the parts for one call from Jest, runs its files and cleans up. No part refers back to it. */
export class Run {
  readonly #globalConfig: Config.GlobalConfig;
  readonly #control = new RunControl();
  readonly #interrupts = new Interrupts(signal => this.#interrupt(signal));
  readonly #log: RunLog;
  readonly #reporting: Reporting;
  readonly #findings: Findings;
  readonly #neighbours = new Neighbours();
  readonly #settings: OtherSettings;
  readonly #times: TimedFile[] = [];
  #nextStep: string | undefined;
  #fixtures: Fixtures | undefined;
  readonly #reuse: ReuseOfResults | undefined;
  readonly #files: FileRun[];
  readonly #held: HeldFiles;
  readonly #unreported: Set<FileRun>;
  readonly #keepers: WorkerKeeper[] = [];
  #lastReport: Promise<void> | undefined;
  #failedTests = 0;
  #stopping: Promise<void> | undefined;

  constructor(
    private readonly request: RunRequest,
    private readonly setup: RunSetup,
  ) {
    const {globalConfig, listeners, serial, watcher} = request;
    const {projects, assignments, plugins} = setup;
    const {options, config} = projects[0] as Project;
    // `jest-abort run` logs a death of Jest itself here.
    const [crashLog] = projects.flatMap(project => project.options.crashLog ?? []).sort();
    this.#globalConfig = globalConfig;
    // Made now, so that a wrong path is an error before any test runs.
    if (projects.some(project => Object.keys(project.options.fixtures).length > 0))
      this.#fixtures = this.#newFixtures();
    const speedUps = projects.every(project => project.speedUps) && isTestedJest();
    this.#reporting = new Reporting(listeners, serial, speedUps, this.#control.fail);
    const log = (this.#log = RunLog.for(watcher, {...options, crashLog}, {config, globalConfig}));
    this.#findings = new Findings(log, projects);
    this.#settings = new OtherSettings(log, globalConfig, assignments);
    if (setup.quarantine.inForce.length > 0)
      log.append({type: 'quarantine', entries: setup.quarantine.inForce});
    for (const {markerFile, crashLog} of log.watching ? projects.map(project => project.options) : [])
      for (const path of [markerFile, crashLog]) if (path) hideFromWatcher(path);
    const reuse = (this.#reuse = ReuseOfResults.for(assignments, {
      log,
      findings: this.#findings,
      globalConfig,
      context: request.context,
    }));
    // It has loaded Babel unseen.
    if (reuse) dropEarlySpare();
    const setting: FileSetting = {
      globalConfig,
      maySplit: globalConfig.maxWorkers > 1 || plugins.has('workerCount'),
      log,
      plugins,
      budget: new CrashBudget(options.maxCrashes, log.runId),
      findings: this.#findings,
      mayRetry: !log.watching && !globalConfig.bail,
      explain: (report, {options}) => [
        ...this.#neighbours.explain(report),
        ...(levelsOf(options).otherSettings === 'off' ? [] : this.#settings.explain(report)),
      ],
      transformLogOf: reuse && (project => reuse.transformLogOf(project)),
    };
    const left = reuse?.withEarlierTries() ?? assignments;
    this.#files = (log.header.supervised ? afterDeathOfJest(left, log.header) : left).map(
      one => new FileRun(setting, one, new FileEvents(one.test, this.#reporting, one.quarantine)),
    );
    this.#unreported = new Set(this.#files);
    this.#held = new HeldFiles(setting, this.#files, file => this.#report(file));
  }

  async execute(): Promise<void> {
    const {watcher, serial, globalConfig} = this.request;
    if (watcher.isInterrupted()) return;
    this.#log.append({type: 'planned', files: this.#files.map(({place}) => place)});
    watcher.on('change', ({interrupted}) => (interrupted ? this.#control.abort() : undefined));
    if (serial) process.env.JEST_WORKER_ID = '1';
    if (this.setup.projects.some(({config}) => hasGlobalSetup({config, globalConfig}))) dropEarlySpare();
    process.on('exit', this.#failIfUnfinished);
    const work = this.#runAll().then(
      () => ({}),
      (error: unknown) => ({error}),
    );
    // While the workers start.
    setImmediate(() => (this.#settings.store(), this.#log.prune()));
    const ending: {error?: unknown} = await Promise.race([work, this.#control.aborted]);
    await this.#stop(watcher.isInterrupted() ? 'an interrupt' : 'error' in ending ? 'an error' : undefined);
    this.#interrupts.close();
    process.off('exit', this.#failIfUnfinished);
    if ('error' in ending) {
      failRun(bareMessageOf(ending.error));
      throw ending.error;
    }
    printClosing(this.#closing(), globalConfig);
  }

  #closing(): Closing {
    const {quarantine} = this.setup;
    const found = this.#findings.notices(
      this.#keepers.some(({forcedExit}) => forcedExit),
      this.#globalConfig.forceExit,
    );
    return {
      failing: [...found.failing, ...(this.#reuse?.audit ? [this.#reuse.audit] : [])],
      excused: [...quarantine.excused, ...found.excused],
      worthKnowing: [...found.worthKnowing, ...quarantine.warnings],
      nextStep: this.#log.watching || this.setup.isExperiment ? undefined : this.#nextStep,
    };
  }

  async #runAll(): Promise<void> {
    const {plugins} = this.setup;
    const toRun = this.#files.filter(file => file.isUnderWay);
    const inWorkers = toRun.filter(file => file.project.mode !== 'main-process');
    const inMainProcess = toRun.filter(file => file.project.mode === 'main-process');
    const placesOf = (files: readonly FileRun[]): TestFile[] => files.map(({place}) => place);
    this.#interrupts.listen();
    const count =
      inWorkers.length > 0 ? await plugins.workerCount(this.#countFor(inWorkers), placesOf(inWorkers)) : 1;
    await plugins.notify('runStart', {runId: this.#log.runId, count, files: placesOf(this.#files)});
    for (const file of this.#files.filter(({isUnderWay}) => !isUnderWay)) {
      this.#held.settle(file);
      await this.#reporting.room();
    }
    if (inWorkers.length > 0) await this.#runFiles(inWorkers, count);
    if (inMainProcess.length > 0) await this.#runFiles(inMainProcess, 1);
    await this.#held.runAll(file => this.#runFiles([file], 1));
    await this.#drained();
    for (const {test} of this.#unreported)
      await this.#reporting.emit('test-file-failure', [
        test,
        new UserError('this file got no result.') as never,
      ]);
  }

  /** The last file's result waits for the fixtures' teardown, and carries their errors. */
  #report(file: FileRun): void {
    const outcome = file.outcome(file.retry > 1 ? this.#held.placeOf(file) : undefined);
    const emit = (problems: string[]): void =>
      deliver(
        outcome,
        problems.map(problem => new UserError(problem).message),
        file,
        {
          log: this.#log,
          findings: this.#findings,
          beforeResult: failed => this.#beforeResult(failed),
        },
      );
    this.#reuse?.take(outcome);
    this.setup.quarantine.take(outcome.report);
    const {ms, kept} = outcome.report;
    this.#times.push({...file.place, ms, kept});
    if (hasFailed(outcome.report)) {
      this.#log.statusReason.isPlain = true;
      this.#nextStep ??= offerDiagnosis(outcome, this.#files.length === 1 || file.retry > 1);
    }
    // Our reporters have to get it before Jest ends the run.
    if (this.#unreported.size === 1) this.#findings.addSlowImport(this.#times);
    file.forget();
    this.#unreported.delete(file);
    if (this.#unreported.size > 0 || !this.#fixtures) return emit([]);
    this.#lastReport = this.#tearDownFixtures().then(emit).catch(this.#control.fail);
  }

  /** Under --bail, Jest exits from inside the result callback, so clean up before handing over the result. */
  #beforeResult(failedTests: number): Promise<void> | undefined {
    this.#failedTests += failedTests;
    const {bail} = this.#globalConfig;
    return bail > 0 && this.#failedTests >= bail ? this.#stop('--bail') : undefined;
  }

  #newFixtures(): Fixtures {
    return new Fixtures(this.setup.projects, this.#globalConfig);
  }

  /** A reporter may have called process.exit, or returned a promise that never settles. */
  readonly #failIfUnfinished = (code: number): void => {
    if (code !== 0 || this.#control.stopped || this.#unreported.size === 0) return;
    const files = [...this.#unreported].map(({file}) => file);
    printNow(
      `Jest is exiting, but ${plural(files.length, 'file')} got no result, such as ${oneLine(files[0] ?? '')}.\n`,
    );
    this.#log.statusReason.isPlain = true;
    process.exitCode = 1;
  };

  #tearDownFixtures(): Promise<string[]> {
    return this.#fixtures?.tearDown() ?? Promise.resolve([]);
  }

  #countFor(files: readonly FileRun[]): number {
    const {maxWorkers} = this.#globalConfig;
    // Jest asks for one worker when there is one file, not knowing that it can be split.
    if (files.some(file => file.split?.shared)) return maxWorkers;
    return this.request.serial ? 1 : Math.min(maxWorkers, files.length);
  }

  async #runFiles(files: readonly FileRun[], count: number): Promise<void> {
    const {globalConfig, context} = this.request;
    const {rules, plugins} = this.setup;
    const [control, log] = [this.#control, this.#log];
    const dispatcher = new Dispatcher({rules, plugins, control}, files, count);
    const newKeeper = (info: WorkerInfo, role: Pick<KeeperParts, 'isSide' | 'guard'>): WorkerKeeper => {
      const setting = {globalConfig, context, log, neighbours: this.#neighbours};
      const keeper = new WorkerKeeper(
        {setting, control, plugins, interrupts: this.#interrupts, ...role},
        info,
      );
      this.#keepers.push(keeper);
      return keeper;
    };
    const parts: SlotParts = {
      control,
      plugins,
      log,
      gate: new ReportGate(file => {
        if (control.stopped) return;
        file.endTry();
        this.#held.settle(file);
      }),
      findings: this.#findings,
      sideKeeper: info => newKeeper(info, {isSide: true}),
      reporting: this.#reporting,
      bails: globalConfig.bail > 0,
      // Without any fixture, the answer is the error that says so.
      useFixture: (...asked) => (this.#fixtures ??= this.#newFixtures()).use(...asked),
    };
    const limit = bytesOf(this.setup.projects[0]?.options.memoryLimit) ?? containerLimit() ?? totalmem();
    const guard: MemoryGuard = new MemoryGuard(limit, count, slot => keepers[slot - 1]?.rss ?? 0);
    const infos = Array.from({length: count}, (_, index) => ({id: index + 1, count, runId: log.runId}));
    const keepers = infos.map(info => newKeeper(info, {isSide: false, guard}));
    const slots = infos.map(
      (info, index) => new Slot(parts, keepers[index] as WorkerKeeper, dispatcher, info),
    );
    await Promise.all(slots.map(slot => slot.work()));
    await this.#drained();
  }

  async #drained(): Promise<void> {
    await this.#lastReport;
    await this.#reporting.drained();
    // Never resolves: the code that stopped the run also cleans it up.
    if (this.#control.stopped) await new Promise(() => undefined);
  }

  async #interrupt(signal: NodeJS.Signals): Promise<void> {
    const activities = this.#keepers.flatMap(keeper => keeper.activity() ?? []);
    const list = (lines: string[]): string => lines.map(line => `  ${line}\n`).join('');
    const held = this.#held.describe();
    printNow(
      `interrupted by ${signal}. Running at that moment:\n${list(activities) || '  nothing\n'}${held.length > 0 ? `These had failed, and were to run again:\n${list(held)}` : ''}`,
    );
    await this.#stop(signal);
  }

  #stop(interruptedBy: string | undefined): Promise<void> {
    this.#control.stopped = true;
    this.#reporting.close();
    return (this.#stopping ??= this.#cleanUp(interruptedBy));
  }

  /** Goes on past any failure, so that every worker ends and every fixture is torn down. */
  async #cleanUp(interruptedBy: string | undefined): Promise<void> {
    this.#log.finish(interruptedBy);
    dropSpare();
    const kills = await Promise.allSettled(
      this.#keepers.map(workers => workers.end(interruptedBy?.startsWith('SIG') ? 'kill' : 'stop')),
    );
    await this.#lastReport;
    const problems = [
      ...kills.flatMap(kill => (kill.status === 'rejected' ? bareMessageOf(kill.reason) : [])),
      ...(await this.#tearDownFixtures()),
    ];
    this.#reuse?.close();
    for (const problem of new Set(problems)) {
      notice(problem);
      failRun(problem);
    }
    // Not thrown: Jest would then write no --json, and every verdict is known by now.
    // Set at exit, because --forceExit overrides an earlier code. A watch session's status is not one run's.
    if (problems.length > 0 && !this.#log.watching)
      process.once('exit', code => (process.exitCode = code || 1));
  }
}
