import type {TestResult} from '@jest/test-result';
import {stackOf} from '../../core/dist/errors';
import type {Crash, JournalRecord} from '../../core/dist/formats';
import {nextPlan, type Plan, WHOLE_FILE} from '../../core/dist/plan';
import {type Attempt, NO_PROGRESS, type Progress} from '../../core/dist/progress';
import type {JobReply, JobSpec} from '../../core/dist/protocol';
import {recover} from '../../core/dist/recovery';
import {uniqueName} from '../../core/dist/run-folder';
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

  async take(outcome: Exclude<Outcome, {kind: 'died-idle' | 'reached'}>): Promise<void> {
    const {mode, serial} = this.next ?? WHOLE_FILE;
    if (outcome.kind === 'died') {
      const {records} = outcome.evidence;
      const crash = this.file.attribute(outcome.evidence);
      // A hook's crash is one crash, however many workers would have reached it.
      const split = crash.phase === 'beforeAll' ? this.file.split : undefined;
      const under = crash.blamed.tests.map(test => test.id);
      if (!split?.manner.single) split?.seize(this.holding, under);
      const attemptWith = (found: Crash): Attempt => ({
        mode,
        serial,
        records,
        ending: {kind: 'died', crash: found},
      });
      const asked = this.run.plugins.has('crash') && crash.blamed.kind !== 'suspects';
      const numbered =
        asked && recover(this.progress, this.#scoped(attemptWith(crash)), this.file.policy).crash;
      const attempt = attemptWith({...crash, ...(numbered && (await this.run.plugins.crash(numbered)))});
      // A further try would run all of these in one process.
      if (split?.manner.single && this.#isLastTry(attempt)) split.seize(this.holding, under);
      return this.#recover(attempt);
    }
    const {reply} = outcome;
    // A split file that throws as it first loads fails like any other. Jest drops the error of a result without tests.
    const unloadable =
      this.file.split?.known === null && !reply.result && this.progress.incidents.length === 0;
    if (mode === 'first' || unloadable) {
      this.untouched = reply;
      this.next = null;
      return;
    }
    // The verdicts are in the journal. Kept for every share of a large file, they would fill the heap.
    if (reply.result && (mode === 'replay' || !this.progress.whole))
      this.best = {...reply, journal: [], result: {...reply.result, testResults: []}};
    const records = reply.journal.map(line => JSON.parse(line) as JournalRecord);
    this.#recover({
      mode,
      serial,
      records,
      ending: reply.result ? {kind: 'finished'} : {kind: 'threw', message: stackOf(reply.error)},
    });
  }

  #isLastTry(attempt: Attempt): boolean {
    const {incidents} = recover(this.progress, this.#scoped(attempt), this.file.policy).progress;
    return incidents.at(-1)?.state === 'final';
  }

  #scoped(attempt: Attempt): Attempt {
    return this.file.split ? {...attempt, scope: new Set(this.holding.ids)} : attempt;
  }

  #recover(attempt: Attempt): void {
    const policy = this.file.policy;
    const starting = attempt.ending.kind === 'died' && attempt.ending.crash.phase === 'startup';
    if (starting) policy.reloads = Math.max(policy.reloads, STARTUP_TRIES - 1);
    const {progress, next, crash} = recover(this.progress, this.#scoped(attempt), policy);
    const retried = progress.incidents.at(-1)?.state === 'retry' && next !== null;
    if (crash) this.file.logCrash({...crash, retried});
    this.progress = progress;
    this.file.countCrashes(this);
    // The worker may have died between writing down its tests and telling of them.
    if (progress.tests) this.file.split?.list(progress.tests);
    this.next = next && this.file.policy.halted ? nextPlan(progress, this.file.policy) : next;
  }
}
