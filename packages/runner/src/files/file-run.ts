import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type {Test} from 'jest-runner';
import {attribute, blamingLead, type Evidence} from '#core/causes';
import type {Crash, Finding, Position, Span, TestInfo} from '#core/formats';
import {describeChange} from '#core/internals';
import {rerunCommand} from '#core/messages';
import type {TestFile} from '#core/options';
import {type JestChange, type LiveValueUse, type Plan, WHOLE_FILE} from '#core/protocol';
import {countedKeys, limitReached, mergeProgress, type Policy, snapshotNames} from '#core/recovery';
import {logCrash} from '#core/run-folder';
import {noticeOnce, oneLine, relativePath} from '#core/text';
import {type JobDetails, mergeDetails} from '#core/verdicts';
import {type Project, warnUnprotected} from '../config/project';
import type {Plugins} from '../plugins/plugins';
import type {Note} from '../results/failure-notes';
import type {FileEvents} from '../results/file-events';
import type {ChainResult, FileOutcome} from '../results/outcome';
import type {RunLog} from '../run-state/run-log';
import {type Needs, NO_NEEDS} from '../scheduling/scheduler';
import {type Share, Split} from '../scheduling/split';
import type {Assignment, Start} from './assignment';
import type {CrashBudget} from './crash-budget';
import type {SnapshotFiles} from './snapshot-files';

export interface FileSetting {
  globalConfig: Config.GlobalConfig;
  /** More than one worker may be used, so splitting a file can help. */
  maySplit: boolean;
  log: RunLog;
  plugins: Plugins;
  budget: CrashBudget;
  /** A further run under `retryFailed`. A death in it fails nothing new, and so is no crash. */
  isRetry?: boolean;
}

/** Everything that happens to one file, however many jobs it takes. Jest gets one result for it. */
export class FileRun {
  readonly test: Test;
  readonly project: Project;
  readonly start: Start | undefined;
  readonly needs: Needs;
  /** Set when the file's tests are divided among several loads. */
  split: Split | undefined;
  readonly file: string;
  readonly spans: Span[];
  readonly locations = new Map<string, Position>();
  readonly failedFindings: Finding[] = [];
  /** What its first worker had run last. Null if nothing. */
  ranAfter: string | null | undefined;
  /** A failure may still be overruled, under `retryFailed`. */
  mayBeRetried = false;
  /** As they were before it ran, while it may be retried. */
  snapshotFiles: SnapshotFiles | undefined;
  #details: JobDetails;
  readonly #notes = new Map<string, Note>();
  readonly #chains: ChainResult[] = [];
  readonly #idleCrashes: Crash[] = [];
  #movedToJest = false;
  /** The chains that each counted crash has hit. */
  readonly #crashes = new Map<string, Set<ChainResult>>();
  #collected: Promise<void> | undefined;
  #failed = false;

  constructor(
    private readonly setting: FileSetting,
    readonly assignment: Assignment,
    readonly events: FileEvents,
  ) {
    const {test, project, rules, start} = assignment;
    this.#details = start?.done?.details ?? {tests: {}};
    this.test = test;
    this.project = project;
    this.start = start;
    this.spans = start?.spans ?? [];
    this.needs = rules ?? NO_NEEDS;
    const splitting = {
      by: setting.maySplit ? rules?.split : undefined,
      single: project.options.isolate === 'test',
    };
    const divisible =
      !start && project.mode !== 'main-process' && project.recordsTests && !setting.globalConfig.collectTests;
    this.split = divisible && (splitting.by || splitting.single) ? new Split(splitting) : undefined;
    this.file = relativePath(setting.globalConfig.rootDir, test.path);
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

  get policy(): Policy {
    const {options} = this.project;
    return {
      ...options,
      retries: this.setting.isRetry ? 0 : options.retries,
      reloads: options.retries,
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
      this.#crashes.set(key, (this.#crashes.get(key) ?? new Set<ChainResult>()).add(chain));
    this.setting.budget.count(this.#crashes.size - before);
    if (this.policy.halted) this.split?.close();
  }

  /** For a load of a split file that will ask which tests to run. */
  passPlan(): Plan {
    const {known = null, shared} = this.split ?? {};
    const names = shared ? {} : snapshotNames(mergeProgress(this.#chains.map(chain => chain.progress)));
    return {...WHOLE_FILE, mode: 'replay', known, snapshotNames: names};
  }

  async collect(tests: readonly TestInfo[]): Promise<void> {
    await (this.#collected ??= this.setting.plugins.collected(this.place, tests));
    this.split?.list(tests);
  }

  get isRandomized(): boolean {
    return this.setting.globalConfig.randomize ?? false;
  }

  get notes(): Note[] {
    return [...this.#notes.values()];
  }

  /** If a later job finds the same again, that replaces it. */
  addNote(note: Note): void {
    this.#notes.set(
      JSON.stringify(note.kind === 'timeout' ? note.key : [note.titlePath, note.change.what]),
      note,
    );
  }

  addDetails(details: JobDetails): void {
    this.#details = mergeDetails(this.#details, details);
  }

  get hasFailures(): boolean {
    return this.#failed;
  }

  noteLocations(order: readonly string[], {testResults}: TestResult): void {
    order.forEach((id, index) => {
      const location = testResults[index]?.location;
      if (location) this.locations.set(id, location);
    });
  }

  addChain(chain: ChainResult, share: Share): void {
    this.#chains.push(chain);
    this.split?.ended(share);
    this.#failed ||= !chain.stockResult || Boolean(chain.stockResult.result?.numFailingTests);
  }

  async addIdleCrash(evidence: Evidence): Promise<void> {
    const found = this.attribute(evidence);
    const crash = {...found, ...(await this.setting.plugins.crash(found))};
    this.#idleCrashes.push(crash);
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
    const {log, isRetry} = this.setting;
    if (!isRetry) return logCrash(crash, log.folder, this.project.options.crashLog);
    log.append({type: 'death', standing: 'overruled', crash});
    const what = crash.test === null ? this.file : `"${crash.test}" in ${this.file}`;
    noticeOnce(oneLine(`warning: ${what} crashed when retryFailed ran the file again. ${crash.reason}.`));
  }

  /** Returns what is known of the file, and drops the chains to free their memory. */
  takeOutcome(): FileOutcome {
    const {test, project, file, policy, spans, locations} = this;
    const details = this.#details;
    this.#details = {tests: {}};
    this.#crashes.clear();
    return {
      test,
      project,
      file,
      policy,
      spans,
      locations,
      chains: this.#chains.splice(0),
      idleCrashes: this.#idleCrashes,
      notes: this.notes,
      failedFindings: this.failedFindings,
      details,
      restored: this.start?.done,
    };
  }
}
