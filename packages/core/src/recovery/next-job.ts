import {type Plan, WHOLE_FILE} from '../protocol/plan';
import {comesLast} from './incidents';
import {planFor} from './plan-job';
import {crashCount, type Incident, isExcused, latestCrash, type Policy, type Progress} from './progress';
import {hasProvisionalNews, isJudged, mayReplay} from './trust';

/** Where a file stands between two jobs. The first that applies, in this order. */
type Situation =
  | 'abandoned'
  | 'never-loaded'
  | 'retry-needs-earlier-tests'
  | 'over-limit'
  | 'death-in-doubt'
  | 'work-left'
  | 'results-in-doubt'
  | 'never-listed'
  | 'complete';

/** The job to run next, or null when the file is done. */
export function nextPlan(progress: Progress, policy: Policy): Plan | null {
  const retrying = progress.incidents.filter(incident => incident.state === 'retry');
  switch (situationOf(progress, retrying, policy)) {
    case 'abandoned':
    case 'complete':
      return null;
    case 'never-loaded':
      return policy.halted
        ? null
        : {...WHOLE_FILE, mode: 'replay', serial: retrying.some(({kind}) => kind === 'suspects')};
    case 'over-limit': {
      // The last crash still gets its retry.
      const only = retrying.flatMap(({key, ids}) => (key === 'unknown' ? ids.slice(0, 1) : ids));
      return only.length > 0 ? {...planFor(progress, policy, 'resume'), only} : null;
    }
    case 'never-listed':
      return {...planFor(progress, policy, 'resume'), only: []};
    case 'work-left':
      return planFor(
        progress,
        policy,
        policy.resume === 'replay' || isAtStart(progress) ? 'replay' : 'resume',
      );
    case 'retry-needs-earlier-tests':
    case 'death-in-doubt':
    case 'results-in-doubt':
      return planFor(progress, policy, 'replay');
  }
}

function situationOf(progress: Progress, retrying: readonly Incident[], policy: Policy): Situation {
  const stopped = stopReason(progress, policy) !== undefined;
  const replays = mayReplay(policy) && !stopped;
  const wantsWholeFile = ({ids, crashes}: Incident): boolean =>
    policy.flaky === 'pass' || (ids.length === 0 && latestCrash({crashes}).decision === 'retry');
  const isInDoubt = (incident: Incident): boolean =>
    incident.kind === 'suspects' ||
    Boolean(incident.inconclusive ?? incident.passedAlone) ||
    comesLast(latestCrash(incident));

  if (progress.abandoned) return 'abandoned';
  if (progress.tests === null) return 'never-loaded';
  if (retrying.some(wantsWholeFile) || (replays && retrying.some(isInDoubt)))
    return 'retry-needs-earlier-tests';
  if (stopped) return 'over-limit';
  if (replays && progress.doubted.length > 0) return 'death-in-doubt';
  if (
    unfinishedIds(progress).length > 0 ||
    progress.incidents.some(incident => awaitsStandIn(incident, policy))
  )
    return 'work-left';
  const partial = replays && progress.view !== 'whole';
  if (partial && (policy.coverage || hasProvisionalNews(progress) || owesCleanUp(progress)))
    return 'results-in-doubt';
  return policy.listing && !progress.listed ? 'never-listed' : 'complete';
}

const isAtStart = ({finished, incidents}: Progress): boolean =>
  finished.size === 0 && !incidents.some(({playedOut}) => playedOut);

/** Until its stand-in has thrown, the hooks after a crashed test have not run, and no environment has heard of it. */
const awaitsStandIn = (incident: Incident, policy: Policy): boolean =>
  incident.kind === 'tests' &&
  incident.state === 'final' &&
  !incident.playedOut &&
  !isExcused(incident, policy);

/** A death outside any test may have cut off afterAll hooks that no remaining test leads to. */
function owesCleanUp({incidents, afterAll}: Progress): boolean {
  const died = incidents.filter(incident => latestCrash(incident).phase === 'afterAll').length;
  return (
    (died > 0 || incidents.some(({key}) => key === 'between')) && afterAll.count > afterAll.passed.size + died
  );
}

/** Why the file's remaining tests are not run, if they are not. */
export function stopReason(progress: Progress, policy: Policy): string | undefined {
  return (
    policy.halted ??
    limitReached(crashCount(progress, policy), policy) ??
    (progress.abandoned ? 'the file could not be run further' : undefined)
  );
}

export function limitReached(
  crashes: number,
  {maxCrashesPerFile, resume}: Pick<Policy, 'maxCrashesPerFile' | 'resume'>,
): string | undefined {
  if (crashes >= maxCrashesPerFile) return `this file reached maxCrashesPerFile (${maxCrashesPerFile})`;
  return crashes > 0 && resume === 'off'
    ? "the worker crashed earlier in this file and resume is 'off'"
    : undefined;
}

export function unfinishedIds(progress: Progress): string[] {
  const judged = isJudged(progress);
  const retried = new Set(
    progress.incidents.flatMap(({kind, state, ids}) => (kind === 'tests' && state === 'retry' ? ids : [])),
  );
  return (progress.tests ?? [])
    .filter(
      ({id, off}) =>
        !off && !progress.gone.has(id) && (retried.has(id) || !(progress.finished.has(id) || judged(id))),
    )
    .map(test => test.id)
    .filter(id => progress.scope?.has(id) ?? true);
}
