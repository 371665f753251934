import type {FindingOf} from '../findings/kinds';
import {timeoutState} from '../findings/timeout';
import type {AttemptReason} from '../formats/schemas';
import type {Options} from '../options/table';
import {type Plan, WHOLE_FILE} from '../protocol/plan';
import {isQuarantined, type Quarantine, withQuarantine} from '../quarantine/excuse';
import {inheritCrashes} from '../recovery/inherit';
import {stopReason} from '../recovery/limits';
import {planFor} from '../recovery/plan-job';
import {blamedIds, type Policy, type Progress} from '../recovery/progress';
import {mayReplay} from '../recovery/trust';
import {isNotRun, isOrdinaryFailure} from '../verdicts/kinds';
import {chosenTry, ofThisRun, type Try} from './tries';

type Timeout = FindingOf<'timeout'>;

/** One job of a file, and why it runs. */
export interface Attempt {
  reason: AttemptReason;
  plan: Plan;
  /** For a retry: what it knows of earlier crashes. */
  progress?: Progress;
  /** For the traced run of a timeout, which adds words to this finding and nothing else. */
  timeout?: Timeout;
}

/** What a try, or a share of a split one, leaves for further attempts. */
export interface Unsettled {
  progress: Progress;
  /** Those that fail a test or a hook. */
  timeouts: readonly Timeout[];
  /** The id of the test that has none before it, if that is known. */
  firstTest?: string;
}

export interface History {
  tries: ReadonlyArray<Try & Unsettled>;
  /** The try that has begun and not ended. `next` is the job that recovery asks for. */
  underWay?: Unsettled & {next: Plan | null; isStart: boolean; hadLateError: boolean};
}

export interface AttemptPolicy extends Policy, Pick<Options, 'isolate'> {
  /** 0 also where this run retries nothing. */
  retryFailed: number;
  /** An error from an earlier file's work is a failure, which its victim would lose by running alone. */
  lateErrorsFail: boolean;
  /** The run has not used up its traced runs of timeouts. */
  mayTrace: boolean;
  quarantine?: Quarantine;
}

/** What to run next. Null ends the try that is under way or, with none, the file. Pure. */
export function nextAttempt({tries, underWay}: History, policy: AttemptPolicy): Attempt | null {
  const own = ofThisRun(tries);
  const mayRetryAfter = (count: number, hadLateError: boolean | undefined): boolean =>
    count <= policy.retryFailed && !(hadLateError && policy.lateErrorsFail);

  if (underWay) {
    const {next, isStart, hadLateError} = underWay;
    if (next) return {reason: isStart ? (own.length > 0 ? 'retry' : 'first') : reasonOf(next), plan: next};
    // A timeout that a retry may yet overrule is not worth tracing.
    return own.length > 0 || mayRetryAfter(1, hadLateError) ? null : nextTrace(underWay, policy);
  }

  const [chosen, last] = [chosenTry(tries, policy.quarantine), own.at(-1)];
  if (!chosen) return {reason: 'first', plan: WHOLE_FILE};
  if (!last || policy.retryFailed === 0) return null;
  const {tests, error, hadLateError} = withQuarantine(chosen.report, policy.quarantine);
  const isWanted =
    (error !== undefined || tests.some(isOrdinaryFailure)) && mayRetryAfter(own.length, hadLateError);
  return (isWanted && retryAfter(last, policy)) || nextTrace(chosen, policy);
}

function reasonOf({mode, serial, purpose, standIns}: Plan): AttemptReason {
  if (purpose === 'trace') return 'trace';
  if (purpose || serial || standIns?.some(({wait}) => wait)) return 'experiment';
  return mode === 'resume' ? 'resume' : 'confirm';
}

function retryAfter({report, progress: earlier}: Try & Unsettled, policy: AttemptPolicy): Attempt | null {
  const progress = inheritCrashes(earlier);
  if (stopReason(progress, policy) !== undefined) return null;
  if (progress.incidents.length === 0) return {reason: 'retry', plan: WHOLE_FILE};
  // Stand-ins need the list of tests, and one process for all of them.
  if (report.tests.some(isNotRun) || policy.isolate === 'test') return null;
  return {reason: 'retry', plan: planFor(progress, policy, 'replay'), progress};
}

/** A timeout runs alone first. If it does not time out there, it runs after the tests before it. */
function nextTrace({progress, timeouts, firstTest}: Unsettled, policy: AttemptPolicy): Attempt | null {
  const timeout = timeouts
    .filter(({test}) => !isQuarantined(policy.quarantine, test))
    .find(({tracedTry, testId}) =>
      tracedTry
        ? tracedTry.outcome !== 'timeout' && !tracedTry.replay && mayReplay(policy) && testId !== firstTest
        : policy.mayTrace,
    );
  if (!timeout || policy.crashRetries === 0 || policy.halted) return null;
  const {incidents, tests, scope} = progress;
  const {key, testId, ms, isConcurrent, tracedTry} = timeout;
  const plan: Plan = {
    ...WHOLE_FILE,
    mode: tracedTry ? 'replay' : 'resume',
    known: tests,
    only: tracedTry ? (scope ? [...scope] : undefined) : [testId],
    skip: [...blamedIds(incidents)],
    skipHooks: incidents.flatMap(({target}) => (target.type === 'hook' ? target.id : [])),
    purpose: 'timeout',
    timedOut: {
      key,
      lastTest: testId,
      watch: isConcurrent || timeoutState(ms) === 'waiting' ? 'awaits' : 'cpu',
    },
  };
  return {reason: 'trace', plan, timeout};
}
