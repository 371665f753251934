import {existsSync, statSync} from 'node:fs';
import {join, resolve} from 'node:path';
import type * as Reporters from '@jest/reporters';
import type {Finding} from '#core/findings';
import type {FileReport} from '#core/formats';
import {hideFromWatcher, requireFromJest} from '#core/internals';
import {projectName, projectOptions} from '#core/options';
import {
  followEnding,
  isWatching,
  onFinding,
  onReport,
  PLANS,
  reportOf,
  storable,
  supervisedId,
} from '#core/run-folder';
import {bareMessageOf, messageOf, plain, relativePath} from '#core/text';
import {
  addToJobSummary,
  checkOutputs,
  crashTable,
  runFailuresOf,
  failureSummary,
  jobSummary,
  type Outputs,
  readRun,
  type Report,
  type ReportFile,
  type WriteOptions,
  writeReports,
} from '#reporter';

const BaseReporter: typeof Reporters.BaseReporter =
  requireFromJest<typeof Reporters>('@jest/reporters').BaseReporter;

/** Functions that remove the listeners of earlier runs' reporters. */
const completed: Array<() => void> = [];

/** `reporters: ['default', ['jest-abort/reporter', {json, junit, csv, html}]]` */
class AbortReporter extends BaseReporter {
  static readonly default: typeof AbortReporter = AbortReporter;
  readonly #globalConfig: Reporters.Config.GlobalConfig;
  readonly #outputs: Outputs = {};
  readonly #options: WriteOptions;
  #files: ReportFile[] = [];
  readonly #reasons: string[] = [];
  #findings: Finding[] = [];
  /** From the runner, by Jest's `Test`. */
  readonly #announced = new WeakMap<object, FileReport>();
  #stopCollecting: Array<() => void> = [];
  /** The report as last written. */
  #written: Report | undefined;
  #stopFollowing: (() => void) | undefined;

  constructor(globalConfig: Reporters.Config.GlobalConfig, options: Outputs & WriteOptions = {}) {
    super();
    this.#globalConfig = globalConfig;
    const {rootDir} = globalConfig;
    const {junitClassname, ...outputs} = checkOutputs(options);
    this.#options = {junitClassname};
    for (const [name, path] of Object.entries(outputs))
      if (path) this.#outputs[name as keyof Outputs] = resolve(rootDir, path.replace('<rootDir>', '.'));
  }

  override onRunStart(): void {
    this.#files = [];
    this.#findings = [];
    this.#stopCollecting = [
      onFinding(finding => this.#findings.push(finding)),
      onReport((test, report) => this.#announced.set(test, report)),
    ];
    // Watch mode makes new reporters for each run.
    for (const stop of completed.splice(0)) stop();
    this.#stopFollowing = followEnding(this.#globalConfig, {
      failed: reason => {
        this.#reasons.push(reason);
        this.#amend(undefined);
      },
      exited: status => this.#amend(status),
    });
  }

  override onTestResult(test: Reporters.Test, result: Reporters.TestResult): void {
    const file = relativePath(this.#globalConfig.rootDir, test.path);
    const project = projectName(test.context.config, this.#globalConfig);
    const report = this.#announced.get(test) ?? storable(reportOf({file, project, spans: []}, result));
    // Jest words the failure of a file that it rejects, such as an empty one.
    this.#files.push({...report, message: result.failureMessage || report.message});
  }

  override onRunComplete(contexts: Set<Reporters.TestContext>, results: Reporters.AggregatedResult): void {
    for (const stop of this.#stopCollecting) stop();
    if (this.#stopFollowing) completed.push(this.#stopFollowing);
    if (results.runExecError) this.#reasons.push(plain(bareMessageOf(results.runExecError)).trim());
    try {
      const whole = this.#wholeRun(contexts) ?? this.#report(results);
      const report = {...whole, failures: runFailuresOf(this.#reasons, undefined, whole.files)};
      // `jest-abort run` prints it, after its last Jest.
      const table = supervisedId(this.#globalConfig, process.pid) ? '' : crashTable(report);
      if (table) this.log(`\n${table}\n`);
      addToJobSummary(room => jobSummary(report, room));
      this.#write(report);
    } catch (error) {
      this.log(messageOf(error));
      this._setError(error as Error);
    }
  }

  /** Jest checks coverage after this reporter, and settles its exit status later still. */
  #amend(status: number | undefined): void {
    const report = this.#written;
    if (!report) return;
    const failures = runFailuresOf(this.#reasons, status, report.files);
    const added = failures.filter(reason => !report.failures?.includes(reason));
    if (added.length === 0) return;
    addToJobSummary(() => failureSummary(added));
    try {
      this.#write({...report, failures});
    } catch (error) {
      this.log(messageOf(error));
    }
  }

  #write(report: Report): void {
    // A stream, such as /dev/stdout, cannot be rewritten, so it gets only the first report.
    const isStream = (path: string): boolean => statSync(path, {throwIfNoEntry: false})?.isFile() === false;
    const outputs = Object.entries(this.#outputs).filter(([, path]) => !this.#written || !isStream(path));
    this.#written = undefined;
    try {
      writeReports(report, {...Object.fromEntries(outputs), ...this.#options});
    } finally {
      if (isWatching(this.#globalConfig)) for (const [, path] of outputs) hideFromWatcher(path);
    }
    this.#written = report;
  }

  #report({startTime, wasInterrupted, numTotalTestSuites}: Reporters.AggregatedResult): Report {
    const left = numTotalTestSuites - this.#files.length;
    return {
      rootDir: this.#globalConfig.rootDir,
      start: startTime,
      end: Date.now(),
      interrupted: wasInterrupted,
      notes: left > 0 ? [`Jest stopped early: ${left} of ${numTotalTestSuites} files gave no result.`] : [],
      shard: this.#globalConfig.shard,
      findings: this.#findings,
      files: this.#files,
    };
  }

  /** After `jest-abort run` has started Jest again, this process may have seen only the rest of the run. */
  #wholeRun([context]: Set<Reporters.TestContext>): Report | undefined {
    const runId = supervisedId(this.#globalConfig, process.pid);
    const folder = runId && context && join(projectOptions(context.config, this.#globalConfig).dir, runId);
    if (!folder || !existsSync(join(folder, PLANS))) return undefined;
    return {...readRun(folder), interrupted: false, notes: []};
  }
}

export = AbortReporter;
