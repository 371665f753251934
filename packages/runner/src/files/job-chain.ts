import type {TestResult} from '@jest/test-result';
import type {Attempt} from '#core/attempts';
import {type Evidence, hasTimedOut, markerWithoutTest} from '#core/causes';
import {type Finding, type FindingLevels, type FindingOf, KIND_NAMES} from '#core/findings';
import type {Crash, JournalRecord} from '#core/formats';
import {levelsOf} from '#core/options';
import {isSideJob, type JobReply, type JobSpec, type Plan, WHOLE_FILE} from '#core/protocol';
import {decisionOn, isInForce} from '#core/quarantine';
import {
  runsLikeStockJest,
  isOpen,
  type JobResult,
  latestCrash,
  nextPlan,
  NO_PROGRESS,
  type Policy,
  type Progress,
  recover,
  type Recovery,
  isFinal,
} from '#core/recovery';
import {uniqueName} from '#core/run-folder';
import {noticeOnce, oneLine, stackOf} from '#core/text';
import type {Plugins} from '../plugins/plugins';
import type {ChainResult} from '../results/try-result';
import type {RunLog} from '../run-state/run-log';
import type {Share} from '../scheduling/split';
import {type Outcome, STARTUP_TRIES} from '../workers/contract';
import type {FileRun} from './file-run';

/** One slot's work on one file, or on its part of a split file: a single job, or as many as its crashes call for. */
export class JobChain implements ChainResult {
  progress: Progress;
  next: Plan | null;
  stockReply: JobReply<TestResult> | undefined;
  fullestReply: JobReply<TestResult> | undefined;
  /** The tests that it took, if the file is split. */
  readonly share: Share = {ids: new Set(), logOffset: 0};

  /** After a death: the tests and hooks that are being tried again. */
  #died: string[] | undefined;
  #isStart: boolean;

  constructor(
    private readonly file: FileRun,
    private readonly plugins: Plugins,
    private readonly log: RunLog,
  ) {
    const {
      plan = file.split ? file.passPlan() : WHOLE_FILE,
      progress = NO_PROGRESS,
      spans,
    } = file.start ?? {};
    this.progress = plan?.only && !progress.tests ? {...progress, scope: new Set(plan.only)} : progress;
    this.#isStart = !spans;
    this.next = file.policy.halted ? null : plan;
  }

  nextAttempt(): Attempt | null {
    const {next, progress, timeouts, firstTest} = this;
    return this.file.nextAttempt({next, progress, timeouts, firstTest, isStart: this.#isStart});
  }

  specFor(plan: Plan): JobSpec {
    const {test, file, project, split, start, quarantine} = this.file;
    // Once a chain has its share of tests, its further jobs are ordinary recovery and ask for no more.
    const asks = split !== undefined && this.share.ids.size === 0 && !isSideJob(plan.purpose);
    this.share.logOffset = 0;
    return {
      id: uniqueName(),
      testPath: test.path,
      file,
      project: project.name,
      displayName: project.config.displayName?.name,
      plan: asks ? {...this.file.passPlan(), serial: plan.serial} : plan,
      isOnlyJob: plan.mode === 'first',
      retry: this.file.retry || undefined,
      takes: asks ? (split.options.single ? 'single' : 'many') : undefined,
      listsTests: this.plugins.has('collected'),
      hasFixtures: Object.keys(project.options.fixtures).length > 0,
      speedUps: project.speedUps,
      skipped: quarantine?.entries
        .filter(entry => entry.mode === 'skip' && isInForce(entry, quarantine.today))
        .map(({test}) => test),
      recordsInputs: this.file.recordsInputs,
      linger: start?.linger,
      heap: start?.heap,
      rootDir: this.log.header.rootDir,
      probes: probesFor(levelsOf(project.options), plan),
      repeats:
        this.#died && this.file.host.mode !== 'main-process'
          ? [...this.progress.finished.keys(), ...this.#died]
          : undefined,
    };
  }

  get timeouts(): Array<FindingOf<'timeout'>> {
    const fails = ({testId, phase}: FindingOf<'timeout'>): boolean =>
      this.stockReply !== undefined ||
      (phase === 'afterAll'
        ? this.progress.errors.length > 0
        : hasTimedOut(this.progress.finished.get(testId)?.verdict));
    return this.file.notes
      .filter(note => note.kind === 'timeout')
      .filter(note => (!this.file.split || this.share.ids.has(note.testId)) && fails(note));
  }

  get firstTest(): string | undefined {
    if (this.file.split) return this.share.ids.size === 1 ? [...this.share.ids][0] : undefined;
    return this.file.globalConfig.randomize ? undefined : '0';
  }

  async take(outcome: Exclude<Outcome, {kind: 'died-idle'}>): Promise<void> {
    const plan = this.next ?? WHOLE_FILE;
    this.#isStart = false;
    switch (outcome.kind) {
      case 'died':
        return this.#takeDeath(plan, outcome.evidence);
      case 'replied':
        return this.#takeReply(plan, outcome.reply);
      case 'needs-main-process': {
        const {records} = outcome.evidence;
        // With no verdict to keep, the same job can simply run again.
        if (records.some(({type}) => type === 'result'))
          this.#recover({...plan, records, ending: {kind: 'moved'}});
      }
    }
  }

  async #takeDeath(plan: Plan, evidence: Evidence): Promise<void> {
    const crash = this.file.attribute(evidence);
    // A beforeAll crash counts once, so this share takes the hook's tests before other workers reach it.
    const split = crash.phase === 'beforeAll' ? this.file.split : undefined;
    const under = crash.blamed.tests.map(test => test.id);
    if (!split?.options.single) split?.assign(this.share, under);
    const attempt = await this.#withAnswer({
      ...plan,
      records: evidence.records,
      ending: {kind: 'died', crash},
    });
    // Under `isolate: 'test'`, take them only once the crash is final: a retry would run them all in one process.
    const latest = split?.options.single
      ? this.#previewRecovery(attempt).progress.incidents.at(-1)
      : undefined;
    if (latest?.kind === 'tests' && isFinal(latest)) split?.assign(this.share, under);
    this.#recover(attempt);
  }

  async #withAnswer(attempt: JobResult): Promise<JobResult> {
    let answer: JobResult['answer'];
    const {quarantine} = this.file;
    const {crashes = [], progress} =
      quarantine || this.plugins.has('crash') ? this.#previewRecovery(attempt) : {};
    const tests = progress?.tests?.map(({titlePath}) => titlePath) ?? [];
    // There are two crashes if this one confirms an unconfirmed death. The answer to the last one counts.
    for (const crash of crashes)
      answer =
        crash.blamed.kind === 'suspects'
          ? undefined
          : {...(await this.plugins.crash(crash)), ...decisionOn(crash, quarantine, tests)};
    return {...attempt, answer};
  }

  /**
   * Whether a death after an experiment has rerun an earlier file confirms the lead. If so, it is recorded.
   * Example: b.test.js crashed, and the lead is a timer from a.test.js, so a fresh worker runs a.test.js first.
   * If it dies in the same way before b.test.js has even loaded, the blame moves to that timer.
   */
  async takePreludeDeath(plan: Plan, {marker, records, ...evidence}: Evidence): Promise<boolean> {
    const {runId, startedAt, pid, workerId} = marker;
    const loading = markerWithoutTest({
      ...this.file.place,
      runId,
      startedAt,
      pid,
      workerId,
      job: uniqueName(),
      phase: 'load',
    });
    const crash = this.file.attribute({
      ...evidence,
      marker: loading,
      records: records.filter(({type}) => type === 'fatal'),
    });
    const attempt: JobResult = {...plan, records: [], ending: {kind: 'died', crash}};
    const found = this.#previewRecovery(attempt).crashes.some(({movedBy}) => movedBy);
    if (found) this.#recover(await this.#withAnswer(attempt));
    return found;
  }

  async #takeReply(plan: Plan, reply: JobReply<TestResult>): Promise<void> {
    // A split file that throws as it first loads fails like any other. Jest drops the error of a result without tests.
    const unloadable =
      this.file.split?.known === null && !reply.result && this.progress.incidents.length === 0;
    if (plan.mode === 'first' || unloadable || reply.ignoredPlan) {
      if (this.progress.incidents.length > 0)
        this.#recover({...plan, records: [], ending: {kind: 'finished'}});
      this.stockReply = reply;
      this.next = null;
      return;
    }
    const {result, journal, order} = reply;
    if (result) this.file.noteLocations(order, result);
    // The verdicts are in the journal. Kept for every share of a large file, they would fill the heap.
    if (result && (runsLikeStockJest(plan) || this.progress.seen !== 'complete-run'))
      this.fullestReply = {...reply, journal: [], result: {...result, testResults: []}};
    const records = journal.map(line => JSON.parse(line) as JournalRecord);
    const ending: JobResult['ending'] = result
      ? {kind: 'finished'}
      : {kind: 'threw', message: stackOf(reply.error)};
    this.#recover(await this.#withAnswer({...plan, records, ending}));
  }

  #previewRecovery(attempt: JobResult, policy: Policy = this.file.policy): Recovery {
    return recover(
      this.progress,
      this.file.split ? {...attempt, scope: new Set(this.share.ids)} : attempt,
      policy,
    );
  }

  #recover(attempt: JobResult): void {
    const policy = this.file.policy;
    const death = attempt.ending.kind === 'died' ? attempt.ending.crash : undefined;
    if (death?.phase === 'startup') policy.reloads = Math.max(policy.reloads, STARTUP_TRIES - 1);
    const {progress, next, standing, crashes, dismissed} = this.#previewRecovery(attempt, policy);
    for (const crash of crashes)
      this.file.logCrash(next ? crash : {...crash, retried: crash !== crashes.at(-1)});
    if (death && standing && standing !== 'crash')
      this.log.append({
        type: 'death',
        standing: standing === 'unconfirmed' ? 'doubted' : standing,
        crash: death,
      });
    for (const crash of dismissed)
      warnOf(crash, 'in a worker that had not run the tests before it, and did not when they had run');
    if (death && standing === 'overruled')
      warnOf(death, 'when it ran a second time. Its first verdict stands');
    this.progress = progress;
    const open = [...progress.incidents.filter(isOpen).map(latestCrash), ...progress.unconfirmed];
    if (death ?? this.#died)
      this.#died = open.flatMap(({blamed, running}) => [blamed.key, ...running.map(({id}) => id)]);
    this.file.countCrashes(this);
    // The worker may have died after it journaled its tests, but before it sent `collected`.
    if (progress.tests) this.file.split?.list(progress.tests);
    this.next = next && this.file.policy.halted ? nextPlan(progress, this.file.policy) : next;
  }
}

/** A job with a purpose differs from an ordinary run, so what it would find says little. */
function probesFor(levels: FindingLevels, {purpose}: Plan): Array<Finding['kind']> {
  return KIND_NAMES.filter(kind =>
    // A late error is caught only where it is not to be a crash.
    kind === 'lateError' ? levels.lateError !== 'fail' : purpose ? kind === purpose : levels[kind] !== 'off',
  );
}

function warnOf({test, file, phase}: Crash, circumstance: string): void {
  noticeOnce(
    oneLine(
      `warning: after a crash in ${file}, ${test === null ? `its ${phase} phase` : `"${test}"`} died ${circumstance}.`,
    ),
  );
}
