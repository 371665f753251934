import type {TestResult} from '@jest/test-result';
import type {Evidence} from '../../core/dist/blame';
import {stackOf} from '../../core/dist/errors';
import type {Crash, JournalRecord} from '../../core/dist/formats';
import {nextPlan} from '../../core/dist/next-job';
import {noticeOnce} from '../../core/dist/notice';
import {type Plan, WHOLE_FILE} from '../../core/dist/plan';
import {type Attempt, NO_PROGRESS, type Policy, type Progress} from '../../core/dist/progress';
import type {JobReply, JobSpec} from '../../core/dist/protocol';
import {recover, type Recovery} from '../../core/dist/recovery';
import {uniqueName} from '../../core/dist/run-folder';
import {oneLine} from '../../core/dist/text';
import type {FileRun, Start} from './file-run';
import type {Run} from './run';
import type {Holding} from './split';
import type {Outcome} from './worker';

/** Deaths during start-up, before any worker has started, that end the run. */
export const STARTUP_TRIES = 3;

/** One slot's work on one file, or on its part of a split file: a single job, or as many as its crashes call for. */
export class Share {
  progress: Progress;
  next: Plan | null;
  /** Set when one job did it all: Jest's own result then goes on untouched. */
  untouched: Start['done'];
  /** The reply of the job that ran most of the share, for its coverage and timings. */
  best: JobReply<TestResult> | undefined;
  /** The tests that it took, if the file is split. */
  readonly holding: Holding = {ids: new Set(), told: 0};

  constructor(
    private readonly run: Run,
    private readonly file: FileRun,
  ) {
    const {plan = file.split ? file.lanePlan() : WHOLE_FILE, progress = NO_PROGRESS, done} = file.start ?? {};
    this.progress = plan?.only && !progress.tests ? {...progress, scope: new Set(plan.only)} : progress;
    this.untouched = done;
    this.next = file.policy.halted ? null : plan;
  }

  specFor(plan: Plan): JobSpec {
    const {test, file, project, split, start} = this.file;
    // Once it holds tests, a share's further jobs are those of ordinary recovery.
    const takes = split !== undefined && this.holding.ids.size === 0;
    this.holding.told = 0;
    return {
      id: uniqueName(),
      testPath: test.path,
      file,
      project: project.name,
      plan: takes ? {...this.file.lanePlan(), serial: plan.serial} : plan,
      alone: plan.mode === 'first',
      lane: takes ? (split.manner.single ? 'single' : 'many') : undefined,
      listsTests: this.run.plugins.has('collected'),
      hasFixtures: Object.keys(project.options.fixtures).length > 0,
      lingerMs: start?.lingerMs,
    };
  }

  async take(outcome: Exclude<Outcome, {kind: 'died-idle'}>): Promise<void> {
    const plan = this.next ?? WHOLE_FILE;
    switch (outcome.kind) {
      case 'died':
        return this.#takeDeath(plan, outcome.evidence);
      case 'replied':
        return this.#takeReply(plan, outcome.reply);
      case 'reached': {
        const {records} = outcome.evidence;
        // With no verdict to keep, the same job can simply run again.
        if (records.some(({type}) => type === 'result'))
          this.#recover({...plan, records, ending: {kind: 'moved'}});
      }
    }
  }

  async #takeDeath(plan: Plan, evidence: Evidence): Promise<void> {
    const crash = this.file.attribute(evidence);
    // A hook's crash is one crash, however many workers would have reached it.
    const split = crash.phase === 'beforeAll' ? this.file.split : undefined;
    const under = crash.blamed.tests.map(test => test.id);
    if (!split?.manner.single) split?.seize(this.holding, under);
    const attemptWith = (found: Crash): Attempt => ({
      ...plan,
      records: evidence.records,
      ending: {kind: 'died', crash: found},
    });
    const asked = this.run.plugins.has('crash') && crash.blamed.kind !== 'suspects';
    let answer: Partial<Crash> | undefined;
    // With a doubted death that this one confirms, there are two. The answer to the last is the one that counts.
    for (const numbered of asked ? this.#foresee(attemptWith(crash)).crashes : [])
      answer = await this.run.plugins.crash(numbered);
    const attempt = attemptWith({...crash, ...answer});
    // A further try would run all of these in one process.
    if (split?.manner.single && this.#foresee(attempt).progress.incidents.at(-1)?.state === 'final')
      split.seize(this.holding, under);
    this.#recover(attempt);
  }

  #takeReply(plan: Plan, reply: JobReply<TestResult>): void {
    // A split file that throws as it first loads fails like any other. Jest drops the error of a result without tests.
    const unloadable =
      this.file.split?.known === null && !reply.result && this.progress.incidents.length === 0;
    if (plan.mode === 'first' || unloadable) {
      this.untouched = reply;
      this.next = null;
      return;
    }
    const {result, journal, order} = reply;
    if (result) this.file.noteLocations(order, result);
    // The verdicts are in the journal. Kept for every share of a large file, they would fill the heap.
    if (result && (plan.mode === 'replay' || this.progress.view !== 'whole'))
      this.best = {...reply, journal: [], result: {...result, testResults: []}};
    const records = journal.map(line => JSON.parse(line) as JournalRecord);
    this.#recover({
      ...plan,
      records,
      ending: result ? {kind: 'finished'} : {kind: 'threw', message: stackOf(reply.error)},
    });
  }

  #foresee(attempt: Attempt, policy: Policy = this.file.policy): Recovery {
    return recover(
      this.progress,
      this.file.split ? {...attempt, scope: new Set(this.holding.ids)} : attempt,
      policy,
    );
  }

  #recover(attempt: Attempt): void {
    const policy = this.file.policy;
    const death = attempt.ending.kind === 'died' ? attempt.ending.crash : undefined;
    if (death?.phase === 'startup') policy.reloads = Math.max(policy.reloads, STARTUP_TRIES - 1);
    const {progress, next, standing, crashes, dismissed} = this.#foresee(attempt, policy);
    const retried = progress.incidents.at(-1)?.state === 'retry' && next !== null;
    for (const crash of crashes) this.file.logCrash({retried, ...crash});
    if (death && standing && standing !== 'crash')
      this.run.store.log({type: 'death', standing, crash: death});
    for (const crash of dismissed)
      warnOf(crash, 'in a worker that had not run the tests before it, and did not when they had run');
    if (death && standing === 'overruled')
      warnOf(death, 'when it ran a second time. Its first verdict stands');
    this.progress = progress;
    this.file.countCrashes(this);
    // The worker may have died between writing down its tests and telling of them.
    if (progress.tests) this.file.split?.list(progress.tests);
    this.next = next && this.file.policy.halted ? nextPlan(progress, this.file.policy) : next;
  }
}

function warnOf({test, file, phase}: Crash, circumstance: string): void {
  noticeOnce(
    oneLine(
      `warning: after a crash in ${file}, ${test === null ? `its ${phase} phase` : `"${test}"`} died ${circumstance}.`,
    ),
  );
}
