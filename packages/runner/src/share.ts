import type {TestResult} from '@jest/test-result';
import type {JournalRecord} from '../../core/dist/formats';
import {nextPlan, type Plan, WHOLE_FILE} from '../../core/dist/plan';
import {type Attempt, crashCount, NO_PROGRESS, type Progress} from '../../core/dist/progress';
import type {JobReply, JobSpec} from '../../core/dist/protocol';
import {recover} from '../../core/dist/recovery';
import {uniqueName} from '../../core/dist/run-folder';
import type {FileRun, Start} from './file-run';
import type {Run} from './run';
import type {Outcome} from './worker';

/** Deaths during start-up, before any worker has started, that end the run. */
export const STARTUP_TRIES = 3;

/** One slot's work on one file: a single job, or as many as its crashes call for. */
export class Share {
  progress: Progress;
  next: Plan | null;
  /** Set when one job did it all: Jest's own result then goes on untouched. */
  untouched: Start['done'];
  /** The reply of the job that ran most of the share, for its coverage and timings. */
  best: JobReply<TestResult> | undefined;

  constructor(
    private readonly run: Run,
    private readonly file: FileRun,
  ) {
    const {plan = WHOLE_FILE, progress = NO_PROGRESS, done} = file.start ?? {};
    this.progress = progress;
    this.untouched = done;
    this.next = run.halted ? null : plan;
  }

  specFor(plan: Plan): JobSpec {
    const {test, file, project} = this.file;
    return {
      id: uniqueName(),
      testPath: test.path,
      file,
      project: project.name,
      plan,
      alone: plan.mode === 'first',
      lingerMs: this.file.start?.lingerMs,
    };
  }

  take(outcome: Exclude<Outcome, {kind: 'died-idle'}>): void {
    const {mode, serial, only} = this.next ?? WHOLE_FILE;
    if (only && !this.progress.tests) this.progress = {...this.progress, scope: new Set(only)};
    if (outcome.kind === 'died') {
      const {evidence} = outcome;
      return this.#recover({
        mode,
        serial,
        records: evidence.records,
        ending: {kind: 'died', crash: this.file.attribute(evidence)},
      });
    }
    const {reply} = outcome;
    if (reply.exitCode && this.run.inBand) process.exitCode = reply.exitCode;
    if (mode === 'first') {
      this.untouched = reply;
      this.next = null;
      return;
    }
    if (reply.result && (mode === 'replay' || !this.progress.whole)) this.best = reply;
    const records = reply.journal.map(line => JSON.parse(line) as JournalRecord);
    const message = reply.error && (reply.error.stack || reply.error.message);
    this.#recover({
      mode,
      serial,
      records,
      ending: reply.result ? {kind: 'finished'} : {kind: 'threw', message: String(message)},
    });
  }

  #recover(attempt: Attempt): void {
    const policy = this.file.policy;
    const starting = attempt.ending.kind === 'died' && attempt.ending.crash.phase === 'startup';
    if (starting) policy.reloads = Math.max(policy.reloads, STARTUP_TRIES - 1);
    const {progress, next, crash} = recover(this.progress, attempt, policy);
    const retried = progress.incidents.at(-1)?.state === 'retry' && next !== null;
    if (crash) this.file.logCrash({...crash, retried});
    this.run.countCrashes(crashCount(progress, policy) - crashCount(this.progress, policy));
    this.progress = progress;
    this.next = next && this.run.halted ? nextPlan(progress, this.file.policy) : next;
  }
}
