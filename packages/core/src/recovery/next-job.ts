import {isPhase} from '../causes/target';
import {type Plan, WHOLE_FILE} from '../protocol/plan';
import {stopReason} from './limits';
import {planFor} from './plan-job';
import {
  blamedIds,
  hasRunThrough,
  type Incident,
  isExcused,
  isOpen,
  latestCrash,
  type Policy,
  type Progress,
} from './progress';
import {awaitsTrace, comesLast, isTracedJob, tracesAlone} from './transitions';
import {hasProvisionalResults, isJudged, mayReplay, owesWholeJob} from './trust';

/** Where a file stands between two jobs. The first that applies, in this order. */
type Situation =
  | 'abandoned'
  | 'never-loaded'
  | 'retry-needs-earlier-tests'
  | 'over-limit'
  | 'unconfirmed-death'
  | 'never-whole'
  | 'work-left'
  | 'unconfirmed-results'
  | 'never-listed'
  | 'complete';

/** The job to run next, or null when the file is done. */
export function nextPlan(progress: Progress, policy: Policy): Plan | null {
  const open = progress.incidents.filter(isOpen);
  switch (situationOf(progress, open, policy)) {
    case 'abandoned':
    case 'complete':
      return null;
    case 'never-loaded':
      return policy.halted
        ? null
        : {...WHOLE_FILE, mode: 'replay', serial: open.some(({kind}) => kind === 'suspects')};
    case 'over-limit': {
      // The last crash still gets its retry.
      const only = open.flatMap(({target, ids}) => (target.type === 'unknown' ? ids.slice(0, 1) : ids));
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
    case 'unconfirmed-death':
    case 'never-whole':
    case 'unconfirmed-results':
      return planFor(progress, policy, 'replay');
  }
}

function situationOf(progress: Progress, open: readonly Incident[], policy: Policy): Situation {
  const stopped = stopReason(progress, policy) !== undefined;
  const replays = mayReplay(policy) && !stopped;
  const active = isTracedJob(progress, policy) ? open : open.filter(incident => !awaitsTrace(incident));

  if (progress.abandoned) return 'abandoned';
  if (progress.tests === null) return 'never-loaded';
  if (active.some(incident => needsReplay(incident, policy, replays))) return 'retry-needs-earlier-tests';
  if (stopped) return 'over-limit';
  // The replay for an unconfirmed death can wait for a traced try, and for the experiment that this death suggested.
  const latest = progress.unconfirmed.at(-1);
  const canWait =
    isTracedJob(progress, policy) ||
    open.some(({state, hypotheses}) => state === 'experiment' && hypotheses.at(-1) === latest);
  if (replays && latest && !canWait) return 'unconfirmed-death';
  if (open.length === 0 && owesWholeJob(progress, policy)) return 'never-whole';
  if (
    unfinishedIds(progress).length > 0 ||
    progress.incidents.some(incident => awaitsStandIn(incident, policy))
  )
    return 'work-left';
  const partial = replays && progress.seen !== 'complete-run';
  if (partial && (policy.coverage || hasProvisionalResults(progress) || owesCleanUp(progress)))
    return 'unconfirmed-results';
  return policy.listing && !progress.listed ? 'never-listed' : 'complete';
}

/** Whether the incident's next job has to run the earlier tests too. */
function needsReplay(incident: Incident, {flakyCrashes}: Policy, replays: boolean): boolean {
  const {state, kind, target, ids, hypotheses} = incident;
  const latest = latestCrash(incident);
  if (state === 'experiment') {
    // What an import or a hook starts is there in a resumed worker too.
    const {resumed, lead} = hypotheses.at(-1) ?? {};
    return replays && !(kind === 'tests' && resumed && lead?.blamed.kind === 'entry');
  }
  if (state === 'trace') return (replays || flakyCrashes === 'pass') && !tracesAlone(incident);
  if (flakyCrashes === 'pass' || (ids.length === 0 && latest.decision === 'retry')) return true;
  // A resumed job does not reach a hook that has no test left to run.
  return replays && (state !== 'retry' || comesLast(latest) || (target.type === 'hook' && ids.length === 0));
}

const isAtStart = ({finished, incidents}: Progress): boolean =>
  finished.size === 0 && !incidents.some(hasRunThrough);

/** Until its stand-in has thrown, a crashed test's after hooks have not run and the environment saw no failure. */
const awaitsStandIn = (incident: Incident, policy: Policy): boolean =>
  incident.kind === 'tests' && incident.state === 'throw' && !isExcused(incident, policy);

/** A death outside any test may have cut off afterAll hooks that no remaining test leads to. */
function owesCleanUp({incidents, afterAll}: Progress): boolean {
  const died = incidents.filter(incident => latestCrash(incident).phase === 'afterAll').length;
  return (
    (died > 0 || incidents.some(({target}) => isPhase(target, 'between'))) &&
    afterAll.count > afterAll.passed.size + died
  );
}

export function unfinishedIds(progress: Progress): string[] {
  const judged = isJudged(progress);
  const retried = blamedIds(progress.incidents.filter(isOpen));
  return (progress.tests ?? [])
    .filter(
      ({id, off}) =>
        !off && !progress.gone.has(id) && (retried.has(id) || !(progress.finished.has(id) || judged(id))),
    )
    .map(test => test.id)
    .filter(id => progress.scope?.has(id) ?? true);
}
