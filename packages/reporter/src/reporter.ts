import {appendFileSync, existsSync} from 'node:fs';
import {join, resolve} from 'node:path';
import type * as Reporters from '@jest/reporters';
import {requireFromJest} from '#core/internals';
import {isEmptyObject, projectName, projectOptions} from '#core/options';
import {PLANS, reportOf, spansOf, supervisedId} from '#core/run-folder';
import {lazy} from '#core/system';
import {messageOf, notice, relativePath} from '#core/text';
import type {Outputs} from './formats/format';
import {writeReports} from './output/write';
import type {Report, ReportFile} from './runs/report';
import {crashTable, jobSummary} from './summary/crash-table';

const outputOptions = lazy<typeof import('./output/options')>(require, './output/options');
const storedRuns = lazy<typeof import('./runs/read-run')>(require, './runs/read-run');

const BaseReporter: typeof Reporters.BaseReporter =
  requireFromJest<typeof Reporters>('@jest/reporters').BaseReporter;

/** `reporters: ['default', ['jest-abort/reporter', {json, junit, csv, html}]]` */
class AbortReporter extends BaseReporter {
  static readonly default: typeof AbortReporter = AbortReporter;
  readonly #globalConfig: Reporters.Config.GlobalConfig;
  readonly #outputs: Outputs = {};
  #files: ReportFile[] = [];

  constructor(globalConfig: Reporters.Config.GlobalConfig, options: Outputs = {}) {
    super();
    this.#globalConfig = globalConfig;
    if (isEmptyObject(options)) return;
    const {rootDir} = globalConfig;
    const outputs = outputOptions().checkOutputs(options);
    for (const [name, path] of Object.entries(outputs))
      if (path) this.#outputs[name as keyof Outputs] = resolve(rootDir, path.replace('<rootDir>', '.'));
  }

  override onRunStart(): void {
    this.#files = [];
  }

  override onTestResult({path, context}: Reporters.Test, result: Reporters.TestResult): void {
    const file = relativePath(this.#globalConfig.rootDir, path);
    const project = projectName(context.config, this.#globalConfig);
    this.#files.push(reportOf({file, project, spans: spansOf(result)}, result));
  }

  override onRunComplete(contexts: Set<Reporters.TestContext>, results: Reporters.AggregatedResult): void {
    try {
      const report = this.#wholeRun(contexts) ?? this.#report(results);
      const table = crashTable(report);
      if (table) this.log(`\n${table}\n`);
      this.#addJobSummary(report);
      writeReports(report, this.#outputs);
    } catch (error) {
      this.log(messageOf(error));
      this._setError(error as Error);
    }
  }

  #report({startTime, wasInterrupted, numTotalTestSuites}: Reporters.AggregatedResult): Report {
    const left = numTotalTestSuites - this.#files.length;
    return {
      rootDir: this.#globalConfig.rootDir,
      start: startTime,
      end: Date.now(),
      interrupted: wasInterrupted,
      notes: left > 0 ? [`Jest stopped early: ${left} of ${numTotalTestSuites} files gave no result.`] : [],
      files: this.#files,
    };
  }

  /** After `jest-abort run` has started Jest again, this process may have seen only the rest of the run. */
  #wholeRun([context]: Set<Reporters.TestContext>): Report | undefined {
    const runId = supervisedId(this.#globalConfig, process.pid);
    const folder = runId && context && join(projectOptions(context.config, this.#globalConfig).dir, runId);
    if (!folder || !existsSync(join(folder, PLANS))) return undefined;
    return {...storedRuns().readRun(folder), interrupted: false, notes: []};
  }

  #addJobSummary(report: Report): void {
    const path = process.env.GITHUB_STEP_SUMMARY;
    try {
      if (path) appendFileSync(path, jobSummary(report));
    } catch (error) {
      notice(`cannot add the job summary: ${messageOf(error)}`);
    }
  }
}

export = AbortReporter;
