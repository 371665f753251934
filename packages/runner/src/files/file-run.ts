import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type {Test} from 'jest-runner';
import {
  type Attempt,
  type AttemptPolicy,
  chosenTry,
  type FileOutcome,
  type History,
  nextAttempt,
  ofThisRun,
  outcomeOf,
  type OutcomeRules,
} from '#core/attempts';
import {attribute, blamingLead, type Evidence} from '#core/causes';
import {type Finding, type Note, noteRuleOf} from '#core/findings';
import type {Crash, FileReport, Span, TestInfo} from '#core/formats';
import {describeChange} from '#core/internals';
import {rerunCommand} from '#core/messages';
import {levelsOf, type TestFile} from '#core/options';
import {type JestChange, type LiveValueUse, type Plan, type TransformLog, WHOLE_FILE} from '#core/protocol';
import type {Quarantine} from '#core/quarantine';
import {countedKeys, limitReached, mergeProgress, NO_PROGRESS, snapshotNames} from '#core/recovery';
import {logCrash} from '#core/run-folder';
import type {Position} from '#core/stacks';
import {noticeOnce, relativePath} from '#core/text';
import {detailsOf, mergeDetails} from '#core/verdicts';
import {type Project, warnUnprotected} from '../config/project';
import type {Plugins} from '../plugins/plugins';
import type {FileEvents} from '../results/file-events';
import {storeTry} from '../results/store-result';
import {
  type ChainResult,
  type FilePlace,
  resultOfTry,
  type TryFacts,
  type TryResult,
} from '../results/try-result';
import type {Findings} from '../run-state/findings';
import type {RunLog} from '../run-state/run-log';
import {type Needs, NO_NEEDS} from '../scheduling/scheduler';
import {type Share, Split} from '../scheduling/split';
import {type Outcome, recordsOf} from '../workers/contract';
import type {Assignment, Start} from './assignment';
import type {CrashBudget} from './crash-budget';

export interface FileSetting {
  globalConfig: Config.GlobalConfig;
  /** More than one worker may be used, so splitting a file can help. */
  maySplit: boolean;
  log: RunLog;
  plugins: Plugins;
  budget: CrashBudget;
  findings: Pick<Findings, 'mayTrace'>;
  /** What the runner itself has observed about the failures of a try. */
  explain: (report: FileReport, project: Project) => Note[];
  /** Set if a later run may keep this one's results. */
  transformLogOf?: (project: Project) => TransformLog | undefined;
  /** False in watch mode, under --bail, and once too many files have failed. */
  mayRetry: boolean;
}

/** What a try gathers while it is under way. */
interface OpenTry extends TryFacts {
  chains: ChainResult[];
  locations: Map<string, Position>;
  idleCrashes: Crash[];
  findings: Finding[];
  notes: Map<string, Note>;
}

/** Everything that happens to one file, however many attempts it takes. Jest gets one result for it. */
export class FileRun implements FilePlace {
  readonly test: Test;
  readonly project: Project;
  readonly globalConfig: Config.GlobalConfig;
  readonly needs: Needs;
  readonly file: string;
  /** Of the latest try. */
  start: Start | undefined;
  /** Set when that try's tests are divided among several loads. */
  split: Split | undefined;
  /** The jobs of its first try. */
  firstSpans: readonly Span[] = [];

  #tries: TryResult[];
  #open: OpenTry | undefined;
  #movedToJest = false;
  /** The chains that each counted crash has hit. */
  readonly #crashes = new Map<string, Set<object>>();
  #collected: Promise<void> | undefined;
  #failed = false;

  constructor(
    private readonly setting: FileSetting,
    private readonly assignment: Assignment,
    readonly events: FileEvents,
  ) {
    const {test, project, rules, start, tries = [], reported} = assignment;
    this.test = test;
    this.project = project;
    this.globalConfig = setting.globalConfig;
    this.needs = rules ?? NO_NEEDS;
    this.file = relativePath(setting.globalConfig.rootDir, test.path);
    this.#tries = tries;
    if (!reported && (start || this.nextAttempt()?.reason === 'first')) this.#beginTry(start);
  }

  get quarantine(): Quarantine | undefined {
    return this.assignment.quarantine;
  }

  get isUnderWay(): boolean {
    return this.#open !== undefined;
  }

  /** How many of this run's tries have ended. */
  get retry(): number {
    return ofThisRun(this.#tries).length;
  }

  /** Its result, were it to end now. */
  outcome(failedIn?: OutcomeRules['failedIn']): FileOutcome<TryResult> {
    const {reported} = this.assignment;
    if (reported) return {chosen: reported, report: reported.report, findings: []};
    const {rootDir, updateSnapshot} = this.globalConfig;
    const flakyFails = levelsOf(this.project.options).flaky === 'fail';
    return outcomeOf(this.#tries, {
      rootDir,
      flakyFails,
      updatesSnapshots: updateSnapshot === 'all',
      quarantine: this.quarantine,
      failedIn,
    });
  }

  /** Frees the memory of its results. */
  forget(): void {
    this.#tries = [];
    this.assignment.tries = this.assignment.reported = undefined;
  }

  /** Given a chain, what that is to run next. Otherwise what follows the tries that have ended. */
  nextAttempt(chain?: Omit<NonNullable<History['underWay']>, 'hadLateError'>): Attempt | null {
    if (this.assignment.reported) return null;
    const underWay = chain && this.#open && {...chain, hadLateError: this.#open.lateErrors.length > 0};
    return nextAttempt({tries: this.#tries, underWay}, this.policy);
  }

  /** Call before a slot gets the file for an attempt that follows an ended try. */
  prepare({reason, plan, progress}: Attempt): void {
    if (reason !== 'retry') return;
    this.#beginTry(progress && {plan, progress});
    // What it inherits has been counted.
    for (const key of countedKeys(progress ?? NO_PROGRESS, this.policy))
      this.#crashes.set(key, new Set([this]));
  }

  #beginTry(start: Start | undefined): void {
    const {project, setting} = this;
    const splitting = {
      by: setting.maySplit && this.retry === 0 ? this.assignment.rules?.split : undefined,
      single: project.options.isolate === 'test',
    };
    const divisible =
      !start && project.mode !== 'main-process' && project.recordsTests && !this.globalConfig.collectTests;
    this.start = start;
    this.split = divisible && (splitting.by || splitting.single) ? new Split(splitting) : undefined;
    this.#open = {
      reason: this.retry > 0 ? 'retry' : 'first',
      spans: start?.spans ?? [],
      chains: [],
      locations: new Map(),
      idleCrashes: [],
      findings: [],
      notes: new Map(),
      lateErrors: [],
      details: {tests: {}},
      consulted: [],
    };
    if (this.retry === 0) this.firstSpans = this.#open.spans;
  }

  /** Call once no worker can add to the try. It is stored if another attempt is to follow. */
  endTry(): void {
    const open = this.#open;
    if (!open) return;
    const made = resultOfTry(
      {...open, findings: [...open.findings, ...open.notes.values()]},
      this,
      this.policy,
    );
    const ended = {...made, findings: [...made.findings, ...this.setting.explain(made.report, this.project)]};
    this.#tries = [...this.#tries, ended];
    this.#open = undefined;
    this.#crashes.clear();
    if (this.nextAttempt())
      storeTry(ended, chosenTry(this.#tries, this.quarantine) ?? ended, this, this.setting.log);
  }

  get place(): TestFile {
    return {file: this.file, project: this.project.name};
  }

  /** Its project, with the mode that this file runs in. */
  get host(): Project {
    return this.#movedToJest ? {...this.project, mode: 'main-process'} : this.project;
  }

  moveToJest({path, everyFile}: LiveValueUse): void {
    this.#movedToJest = true;
    this.events.expectRepeats();
    if (everyFile) this.project.mode = 'main-process';
    warnUnprotected(
      `${path} exists only in Jest's own process, and cannot be sent to a worker`,
      'the files that use it',
    );
  }

  /** A worker has found that a private part of Jest is not as expected. It runs the whole file by itself. */
  noteJestChange(change: JestChange): void {
    noticeOnce(describeChange(change), change.part);
    this.split = undefined;
    if (change.part === 'tree') this.project.recordsTests = false;
  }

  get recordsInputs(): TransformLog | undefined {
    return this.setting.transformLogOf?.(this.host);
  }

  get policy(): AttemptPolicy {
    const {options} = this.project;
    return {
      ...options,
      retryFailed: this.setting.mayRetry ? (options.retryFailed ?? 0) : 0,
      lateErrorsFail: levelsOf(options).lateError === 'fail',
      mayTrace: this.setting.findings.mayTrace,
      quarantine: this.quarantine,
      reloads: options.crashRetries,
      coverage: this.setting.globalConfig.collectCoverage,
      listing:
        !this.split && (this.setting.globalConfig.randomize || this.project.config.testLocationInResults),
      halted: this.setting.budget.halted ?? (this.split && this.#splitHalted),
    };
  }

  /** Each chain sees only its own crashes, but the limits are the whole file's. */
  get #splitHalted(): string | undefined {
    return limitReached(this.#crashes.size, this.project.options);
  }

  countCrashes(chain: ChainResult): void {
    const before = this.#crashes.size;
    for (const [key, hit] of this.#crashes)
      if (hit.delete(chain) && hit.size === 0) this.#crashes.delete(key);
    for (const key of countedKeys(chain.progress, this.project.options))
      this.#crashes.set(key, (this.#crashes.get(key) ?? new Set<object>()).add(chain));
    this.setting.budget.count(this.#crashes.size - before);
    if (this.policy.halted) this.split?.close();
  }

  /** For a load of a split file that will ask which tests to run. */
  passPlan(): Plan {
    const {known = null, shared} = this.split ?? {};
    const names = shared
      ? {}
      : snapshotNames(mergeProgress(this.#open?.chains.map(chain => chain.progress) ?? []));
    return {...WHOLE_FILE, mode: 'replay', known, snapshotNames: names};
  }

  async collect(tests: readonly TestInfo[]): Promise<void> {
    await (this.#collected ??= this.setting.plugins.collected(this.place, tests));
    this.split?.list(tests);
  }

  get notes(): Note[] {
    return [...(this.#open?.notes.values() ?? [])];
  }

  /** If a later job finds the same again, that replaces it. */
  addNote(note: Note): void {
    this.#open?.notes.set(JSON.stringify([note.kind, noteRuleOf(note)?.keyOf(note)]), note);
  }

  addFailedFinding(finding: Finding): void {
    this.#open?.findings.push(finding);
  }

  addJob(span: Span, outcome: Exclude<Outcome, {kind: 'died-idle'}>): void {
    const open = this.#open;
    if (!open) return;
    if (outcome.kind !== 'needs-main-process') open.spans.push(span);
    const reply = outcome.kind === 'replied' ? outcome.reply : undefined;
    open.details = mergeDetails(open.details, reply?.details ?? detailsOf(recordsOf(outcome)));
    open.lateErrors.push(...(reply?.lateErrors ?? []));
    open.leftWork ||= reply?.leftWork;
    if (outcome.kind === 'replied') open.consulted.push(outcome.consulted);
  }

  get hasFailures(): boolean {
    return this.#failed;
  }

  noteLocations(order: readonly string[], {testResults}: TestResult): void {
    order.forEach((id, index) => {
      const location = testResults[index]?.location;
      if (location) this.#open?.locations.set(id, location);
    });
  }

  addChain(chain: ChainResult, share: Share): void {
    this.#open?.chains.push(chain);
    this.split?.ended(share);
    this.#failed ||= !chain.stockReply || Boolean(chain.stockReply.result?.numFailingTests);
  }

  async addIdleCrash(evidence: Evidence): Promise<void> {
    const found = this.attribute(evidence);
    const crash = {...found, ...(await this.setting.plugins.crash(found))};
    this.#open?.idleCrashes.push(crash);
    this.logCrash(crash);
    this.setting.budget.count(1);
  }

  attribute(evidence: Evidence): Crash {
    const crash = {...attribute(evidence), rootDir: this.setting.globalConfig.rootDir};
    const {lead} = crash;
    return {
      ...crash,
      command: this.#commandFor(crash),
      lead: lead && {...lead, command: this.#commandFor(blamingLead(crash))},
    };
  }

  #commandFor(crash: Crash): string | undefined {
    return rerunCommand(crash, this.setting.log.header, this.project.config.displayName?.name);
  }

  logCrash(crash: Crash): void {
    logCrash(crash, this.setting.log.folder, this.project.options.crashLog);
  }
}
