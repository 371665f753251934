import type {SerializableError, TestCaseResult, TestResult} from '@jest/test-result';
import type {Circus} from '@jest/types';
import type {Test} from 'jest-runner';
import {attribute, type Evidence} from '../../core/dist/blame';
import {jestCommand} from '../../core/dist/command';
import {attachSpans, reportOf} from '../../core/dist/file-report';
import type {Crash, Position, Span, TestInfo} from '../../core/dist/formats';
import {fullName} from '../../core/dist/identity';
import {carriable} from '../../core/dist/json';
import {mergeProgress} from '../../core/dist/merge-shares';
import {notice} from '../../core/dist/notice';
import {limitReached} from '../../core/dist/next-job';
import {type Plan, snapshotNames, WHOLE_FILE} from '../../core/dist/plan';
import {countedKeys, type Policy, type Progress} from '../../core/dist/progress';
import type {CaseNews, JobReply, Reach} from '../../core/dist/protocol';
import {logCrash} from '../../core/dist/run-folder';
import {oneLine, relativePath} from '../../core/dist/text';
import {crashDetailOf} from '../../core/dist/verdict-kinds';
import type {Judged} from '../../core/dist/verdicts';
import type * as AssembleModule from './assemble';
import {type Project, warnUnprotected} from './project';
import type {Run} from './run';
import type {FileRules} from './rules';
import {type Needs, NO_NEEDS} from './scheduler';
import type {Share} from './share';
import {Split} from './split';

export interface Assignment {
  test: Test;
  project: Project;
  rules?: FileRules;
  /** Where to start, if not with the whole file. */
  start?: Start;
}

export interface Start {
  plan: Plan | null;
  progress?: Progress;
  spans?: Span[];
  /** The file's result, if an earlier Jest process got that far. */
  done?: Pick<JobReply<TestResult>, 'result' | 'error'>;
  lingerMs?: number;
}

/** Everything that happens to one file, however many jobs it takes. Jest hears of it once. */
export class FileRun {
  readonly test: Test;
  readonly project: Project;
  readonly start: Start | undefined;
  readonly needs: Needs;
  /** Set when the file's tests are handed out bit by bit. */
  readonly split: Split | undefined;
  readonly file: string;
  readonly spans: Span[];
  /** By test id, under --testLocationInResults. Jest gives them even for tests that a job left out. */
  readonly locations = new Map<string, Position>();
  #shares: Share[] = [];
  readonly #idleCrashes: Crash[] = [];
  readonly #told = {'test-case-start': new Set<string>(), 'test-case-result': new Set<string>()};
  readonly #toldBeforeMove = new Set<string>();
  #announced: Promise<void> | undefined;
  #movedToJest = false;
  #holds = 0;
  /** The shares that each counted crash has hit. */
  readonly #crashes = new Map<string, Set<Share>>();
  #collected: Promise<void> | undefined;
  #failed = false;

  constructor(
    private readonly run: Run,
    {test, project, rules, start}: Assignment,
  ) {
    this.test = test;
    this.project = project;
    this.start = start;
    this.spans = start?.spans ?? [];
    this.needs = rules ?? NO_NEEDS;
    const manner = {by: run.mayShare ? rules?.split : undefined, single: project.options.isolate === 'test'};
    const divisible = !start && !project.inProcess && project.recordsTests && !run.globalConfig.collectTests;
    this.split = divisible && (manner.by || manner.single) ? new Split(manner) : undefined;
    this.file = relativePath(run.globalConfig.rootDir, test.path);
  }

  /** Its project, as far as that decides where a job runs. */
  get host(): Project {
    return this.#movedToJest ? {...this.project, inProcess: true} : this.project;
  }

  moveToJest({path, everyFile}: Reach): void {
    this.#movedToJest = true;
    for (const [event, ids] of Object.entries(this.#told))
      for (const id of ids) this.#toldBeforeMove.add(event + id);
    this.project.inProcess ||= everyFile;
    warnUnprotected(
      `${path} exists only in Jest's own process, and cannot be sent to a worker`,
      'the files that use it',
    );
  }

  get policy(): Policy {
    const {options} = this.project;
    return {
      ...options,
      reloads: options.retries,
      coverage: this.run.globalConfig.collectCoverage,
      listing: !this.split && (this.run.globalConfig.randomize || this.project.config.testLocationInResults),
      halted: this.run.halted ?? (this.split && this.#splitHalted),
    };
  }

  /** Each share sees only its own crashes, but the limits are the whole file's. */
  get #splitHalted(): string | undefined {
    return limitReached(this.#crashes.size, this.project.options);
  }

  countCrashes(share: Share): void {
    const before = this.#crashes.size;
    for (const [key, hit] of this.#crashes)
      if (hit.delete(share) && hit.size === 0) this.#crashes.delete(key);
    for (const key of countedKeys(share.progress, this.project.options))
      this.#crashes.set(key, (this.#crashes.get(key) ?? new Set<Share>()).add(share));
    this.run.countCrashes(this.#crashes.size - before);
    if (this.policy.halted) this.split?.close();
  }

  /** For a load of a split file that will ask which tests to run. */
  lanePlan(): Plan {
    const {known = null, shared} = this.split ?? {};
    const names = shared ? {} : snapshotNames(mergeProgress(this.#shares.map(share => share.progress)));
    return {...WHOLE_FILE, mode: 'replay', known, snapshotNames: names};
  }

  async collect(tests: readonly TestInfo[]): Promise<void> {
    await (this.#collected ??= this.run.plugins.collected(this, tests));
    this.split?.list(tests);
  }

  get hasFailures(): boolean {
    return this.#failed;
  }

  /** The file is reported when the last hold on it is released. */
  hold(): this {
    this.#holds++;
    return this;
  }

  release(): void {
    if (--this.#holds === 0 && !this.run.stopped) this.run.whenDone(this, errors => this.#report(errors));
  }

  announce(): Promise<void> {
    return (this.#announced ??= this.run.reporting.emit('test-file-start', [this.test]));
  }

  forward({event, id, payload}: CaseNews): void {
    if (this.#toldBeforeMove.delete(event + id)) return;
    this.#told[event].add(id);
    void this.run.reporting.emit(event, [
      this.test.path,
      payload as TestCaseResult & Circus.TestCaseStartInfo,
    ]);
  }

  noteLocations(order: readonly string[], {testResults}: TestResult): void {
    order.forEach((id, index) => {
      const location = testResults[index]?.location;
      if (location) this.locations.set(id, location);
    });
  }

  addShare(share: Share): void {
    this.#shares.push(share);
    this.split?.ended(share.holding);
    this.#failed ||= !share.untouched || Boolean(share.untouched.result?.numFailingTests);
  }

  async addIdleCrash(evidence: Evidence): Promise<void> {
    const found = this.attribute(evidence);
    const crash = {...found, ...(await this.run.plugins.crash(found))};
    this.#idleCrashes.push(crash);
    this.logCrash(crash);
    this.run.countCrashes(1);
  }

  attribute(evidence: Evidence): Crash {
    const crash = attribute(evidence);
    const {jest} = this.run.store.header;
    const named =
      crash.titlePath.length > 0 ? [fullName(crash.titlePath)] : crash.running.map(({test}) => test);
    const command = jestCommand(jest?.args ?? [], {
      file: relativePath(jest?.cwd ?? '.', this.test.path),
      project: this.project.config.displayName?.name,
      names: named,
      prefix: crash.phase.endsWith('All'),
    });
    return {...crash, command, rootDir: this.run.globalConfig.rootDir};
  }

  logCrash(crash: Crash): void {
    logCrash(crash, this.run.store.folder, this.project.options.crashLog);
  }

  /** `errors` are the run's own, for which Jest has no place but a file's result. */
  #report(errors: readonly string[]): void {
    const {run, test} = this;
    const untouched = this.#idleCrashes.length + errors.length === 0 ? this.#shares[0]?.untouched : undefined;
    let result: TestResult | undefined = untouched?.result;
    void this.announce();
    if (!untouched) {
      const {assemble} = require('./assemble') as typeof AssembleModule;
      const assembled = assemble({
        file: this,
        globalConfig: run.globalConfig,
        shares: this.#shares,
        idleCrashes: this.#idleCrashes,
        errors,
      });
      assembled.verdicts.forEach(judged => this.#tellLate(judged));
      ({result} = assembled);
    }
    const error = untouched?.error as SerializableError;
    run.store.log({
      type: 'file',
      report: reportOf({file: this.file, project: this.project.name, spans: this.spans}, result, error),
    });
    this.#shares = [];
    this.#crashes.clear();
    Object.values(this.#told).forEach(ids => ids.clear());
    if (!result) return void run.reporting.emit('test-file-failure', [test, error]);
    // Jest would fail to write --json, and so lose every result.
    if (run.globalConfig.json)
      for (const told of result.testResults) told.failureDetails &&= carriable(told.failureDetails);
    attachSpans(result, this.spans);
    const failed = result.leaks ? 0 : result.numFailingTests;
    void run.reporting.emit('test-file-success', [test, result], () => run.beforeResult(failed));
  }

  /** Tells reporters of a test whose verdict was not final, or not known, while its job ran. */
  #tellLate({id, verdict}: Judged): void {
    const detail = crashDetailOf(verdict);
    if (detail && verdict.status !== 'failed') {
      const why =
        verdict.status === 'passed' ? "It did not happen again, and flaky is 'pass'" : 'A plugin skipped it';
      notice(
        `warning: ${oneLine(`"${verdict.fullName}" in ${this.file}`)} crashed. ${oneLine(detail.crash.reason)}. ${why}. To look for the cause: npx jest-abort diagnose`,
      );
    }
    if (verdict.status === 'pending') return;
    const {ancestorTitles, fullName: name, title} = verdict;
    const {startAt, ...told} = verdict;
    const startedAt = ((startAt ?? verdict.startedAt) as number | undefined) ?? null;
    if (verdict.status !== 'todo' && !this.#told['test-case-start'].has(id ?? '-')) {
      void this.run.reporting.emit('test-case-start', [
        this.test.path,
        {ancestorTitles, fullName: name, title, mode: undefined, startedAt},
      ]);
    }
    if (!this.#told['test-case-result'].has(id ?? '-')) {
      void this.run.reporting.emit('test-case-result', [
        this.test.path,
        {...told, startedAt} as unknown as TestCaseResult,
      ]);
    }
  }
}
