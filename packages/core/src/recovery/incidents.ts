// Groups a file's crashes into incidents, by what they are blamed on.
import {targetOf} from '../causes/target';
import type {Crash} from '../formats/schemas';
import {isSameDeath} from '../verdicts/cause-code';
import {stopReason} from './limits';
import {incidentOutcome, type Results} from './outcomes';
import {
  type Incident,
  isOpen,
  type JobResult,
  latestCrash,
  type Policy,
  type Progress,
  isFinal,
} from './progress';
import {advance, comesLast, type Context, mayRetry} from './transitions';
import {isJudged} from './trust';

export const contextOf = (progress: Progress, policy: Policy): Context => ({
  policy,
  stopped: stopReason(progress, policy) !== undefined,
  stalls: progress.stalls,
  seesFailures: progress.seesFailures,
});

/** Brings the incidents up to date with what a job got past. */
export function settleIncidents(
  progress: Progress,
  attempt: JobResult,
  results: Results,
  policy: Policy,
): Incident[] {
  const context = contextOf(progress, policy);
  return progress.incidents.map(incident => {
    const outcome =
      isOpen(incident) || incident.state === 'throw'
        ? incidentOutcome(incident, attempt, results, policy)
        : undefined;
    if (!outcome) return incident;
    const result = incident.target.type === 'test' ? progress.finished.get(incident.target.id) : undefined;
    return advance(
      {...incident, pass: result?.verdict.status === 'passed' ? result : incident.pass},
      outcome,
      context,
    );
  });
}

/**
 * Work that an import or a hook left behind kills whichever test is running, so similar deaths share its lead.
 * Example: test a dies of process.exit(1), with no lead. Then b dies of the same, from a timer that was set
 * on import. That timer becomes the lead for a too.
 */
export function shareLead(progress: Progress, death: Crash, policy: Policy): Incident[] {
  return progress.incidents.map(incident => {
    const wanted =
      isOpen(incident) &&
      incident.kind === 'tests' &&
      !incident.lead &&
      isSameDeath(latestCrash(incident), death);
    if (!wanted || death.lead?.blamed.kind !== 'entry') return incident;
    return advance({...incident, lead: death}, 'lead', contextOf(progress, policy));
  });
}

/** Returns, in `crashes`, what is new for the crash log: the unconfirmed death that this one confirms, and this one. */
export function addCrash(
  before: Progress,
  found: Crash,
  {advanced, serial}: {advanced: boolean; serial: boolean},
  policy: Policy,
): {progress: Progress; crashes: Crash[]} {
  const blamed = blameOf(before, found);
  const related = before.incidents.filter(incident => isSameIncident(incident, found, blamed.ids));
  const known = related.flatMap(({crashes}) => crashes);
  const confirmed = before.unconfirmed.filter(
    ({blamed: {key, kind, tests}}) =>
      key === blamed.key || (kind === 'suspects' && tests.some(({id}) => blamed.ids.includes(id))),
  );
  const promoted = confirmed.map((crash, index) => ({
    ...crash,
    attempt: known.length + index + 1,
    retried: true,
  }));
  // An experiment in which nothing died gives the latest crash its new blame, and adds none.
  const earlier = found.movedBy === 'absence' ? known.slice(0, -1) : [...known, ...promoted];
  const numbered = {...found, attempt: earlier.length + 1};

  // Later jobs do not run a test, hook or teardown once its crash is final, so it should not crash again.
  const isNew = !related.some(isFinal);
  const removesWork = isNew && (blamed.kind === 'tests' || (blamed.kind === 'entry' && isAvoidable(found)));
  // Narrowing down the suspects neither counts as a stall nor resets the count.
  const narrows =
    blamed.target.type === 'concurrent'
      ? isNew
      : blamed.kind === 'suspects' && !serial && related.every(isOpen);
  const stalls = removesWork ? 0 : before.stalls + (narrows ? 0 : 1);

  const others = before.incidents.filter(other => !related.includes(other));
  const same = related.find(
    ({key, target}) =>
      key === blamed.key || (target.type === 'concurrent' && blamed.target.type === 'concurrent'),
  );
  const died: Incident = {
    state: 'retry',
    history: [],
    hypotheses: [],
    ...same,
    ...blamed,
    crashes: [...earlier, numbered] as unknown as Incident['crashes'],
    lead: [...promoted, numbered].findLast(({lead}) => lead) ?? same?.lead,
  };
  const context = contextOf({...before, stalls, incidents: [...others, {...died, state: 'retry'}]}, policy);
  const moved = advance(died, 'died', context, !same);
  const crash = withRetryFlags(numbered, moved, context);
  const incident = {...moved, crashes: moved.crashes.with(-1, crash) as unknown as Incident['crashes']};

  // A worker that died while sending its result has run the whole file, which may still need its replay.
  const spent = found.phase === 'idle' ? stalls > 1 : !isOpen(incident) && incident.kind === blamed.kind;
  // Similar deaths of other tests came from the same leftover work.
  const explained = (other: Crash): boolean => found.leftBehind !== undefined && isSameDeath(other, found);
  return {
    crashes: [...promoted, crash],
    progress: {
      ...before,
      ...withoutResults(before, incident, related),
      stalls,
      incidents: [...others, incident],
      unconfirmed: before.unconfirmed.filter(other => !confirmed.includes(other) && !explained(other)),
      abandoned: before.abandoned || (!removesWork && !advanced && spent),
    },
  };
}

/** What the crash log says of the tries to come. */
function withRetryFlags(crash: Crash, incident: Incident, context: Context): Crash {
  const {state} = incident;
  const retried =
    state === 'retry' || state === 'serial' || (state === 'experiment' && mayRetry(incident, context));
  return {
    ...crash,
    retried,
    mayPass: (retried && context.policy.flakyCrashes === 'pass' && !crash.onlyToTrace) || undefined,
    onlyToTrace: crash.onlyToTrace ?? (state === 'trace' || undefined),
  };
}

/** Blamed tests lose their results. A cleared test gets its pass back, unless it must run again for its hooks. */
function withoutResults(
  progress: Progress,
  incident: Incident,
  related: readonly Incident[],
): Pick<Progress, 'finished' | 'partialRuns'> {
  const finished = new Map(progress.finished);
  const partialRuns = new Map(progress.partialRuns);
  for (const {key, target, pass} of progress.seesFailures ? [] : related)
    if (key !== incident.key && target.type === 'test' && pass) finished.set(target.id, pass);
  for (const id of incident.kind === 'tests' ? incident.ids : []) {
    const result = finished.get(id);
    if (result && latestCrash(incident).leftBehind)
      partialRuns.set(id, {
        snapshots: result.beforeEnd ?? result.snapshots.map(use => ({use})),
        console: result.console,
      });
    finished.delete(id);
  }
  return {finished, partialRuns};
}

function isSameIncident(incident: Incident, found: Crash, ids: readonly string[]): boolean {
  if (incident.key === found.blamed.key || incident.key === found.supersedes) return true;
  // An earlier death among suspects was caused by this test or hook, and counts as its first try.
  return (
    incident.kind === 'suspects' &&
    isOpen(incident) &&
    (incident.target.type === 'unknown' ||
      (found.phase.endsWith('All') && found.phase === latestCrash(incident).phase) ||
      ids.some(id => incident.ids.includes(id)))
  );
}

function blameOf(progress: Progress, {blamed}: Crash): Pick<Incident, 'key' | 'target' | 'kind' | 'ids'> {
  const target = targetOf(blamed);
  let ids = blamed.tests.map(test => test.id);
  if (target.type === 'hook' || target.type === 'unknown') {
    const judged = isJudged(progress);
    const before = progress.incidents.find(({key, kind}) => key === blamed.key && kind === 'tests');
    const open = ids.filter(id => !judged(id) && (progress.scope?.has(id) ?? true));
    ids = [...new Set([...(before?.ids ?? []), ...open])];
  }
  return {
    key: blamed.key,
    target,
    kind: blamed.kind === 'tests' && ids.length === 0 ? 'entry' : blamed.kind,
    ids,
  };
}

const isAvoidable = (crash: Crash): boolean =>
  comesLast(crash) || crash.phase === 'beforeAll' || crash.leftBehind !== undefined;
