// Keeps the crashes of a file by what they are blamed on, and decides which get another try.
import {isSameDeath} from '../causes/cause-code';
import {isNativeFault} from '../causes/clues';
import type {Crash, RecordOf} from '../formats/schemas';
import {type Attempt, type Incident, latestCrash, type Policy, type Progress} from './progress';
import {isFaithful, isJudged, mayReplay} from './trust';

/** However often a plugin answers 'retry', one thing is tried this many times at most. */
export const MAX_PLUGIN_TRIES = 10;

/** Brings the incidents up to date with what a job got past. */
export function settleIncidents(
  incidents: readonly Incident[],
  attempt: Attempt,
  results: ReadonlyMap<string, RecordOf<'result'>>,
  policy: Policy,
): Incident[] {
  return incidents.map((incident): Incident => {
    if (incident.kind !== 'tests')
      return incident.state === 'retry' && gotPast(incident, attempt, results)
        ? {...incident, state: 'survived'}
        : incident;
    const ran = incident.ids.flatMap(id => results.get(id) ?? []);
    if (ran.length === 0) return incident;
    if (ran.some(({standIn}) => standIn))
      return {...incident, state: incident.state === 'retry' ? 'final' : incident.state, playedOut: true};
    if (incident.state !== 'retry') return incident;
    // A hook that let its tests start has survived, whatever became of them.
    const own = latestCrash(incident).phase === 'beforeAll' ? [] : ran;
    if (own.some(({verdict}) => verdict.status === 'failed') && !isFaithful(attempt) && mayReplay(policy))
      return {...incident, inconclusive: 'unfaithful'};
    if (own.some(({unreached}) => unreached))
      return {...incident, state: 'final', inconclusive: 'unreached', playedOut: true};
    if (own.length > 0 && attempt.mode === 'resume' && mayReplay(policy))
      return {...incident, passedAlone: true, playedOut: true};
    return {...incident, state: 'survived', inconclusive: undefined, playedOut: own.length > 0};
  });
}

function gotPast(incident: Incident, attempt: Attempt, results: ReadonlyMap<string, unknown>): boolean {
  const finished = attempt.ending.kind === 'finished';
  // A hook whose tests have all finished is only reached again in a replay.
  if (incident.kind === 'entry' && latestCrash(incident).phase.endsWith('All'))
    return finished && attempt.mode !== 'resume';
  if (finished) return true;
  if (incident.kind === 'suspects')
    return incident.ids.length > 0 && incident.ids.every(id => results.has(id));
  if (incident.key === 'load' || incident.key === 'startup')
    return attempt.records.some(({type}) => type === 'tests');
  return incident.key === 'between' && results.size > 0;
}

/** Returns, in `crashes`, what is new for the crash log: the doubted death that this one confirms, and this one. */
export function addCrash(
  progress: Progress,
  {serial, traced, advanced}: Pick<Attempt, 'serial' | 'traced'> & {advanced: boolean},
  found: Crash,
  policy: Policy,
): {progress: Progress; crashes: Crash[]} {
  const {key} = found.blamed;
  const {kind, ids} = targetOf(progress, found);
  // A death among suspects was this one's doing, and counts as its first try.
  const explains = (incident: Incident): boolean =>
    incident.kind === 'suspects' &&
    incident.state === 'retry' &&
    (incident.key === 'unknown' ||
      (found.phase.endsWith('All') && found.phase === latestCrash(incident).phase) ||
      ids.some(id => incident.ids.includes(id)));
  const mistaken = progress.incidents.find(incident => isMistakenFor(found, incident));
  const related = progress.incidents.filter(
    incident => incident.key === key || incident === mistaken || explains(incident),
  );
  const known = related.flatMap(incident => incident.crashes);
  // Doubted deaths of bystanders are none of theirs.
  const cleared = progress.doubted.filter(other => found.leftBehind && isSameDeath(other, found));
  const confirmed = progress.doubted.filter(
    ({blamed}) =>
      blamed.key === key || (blamed.kind === 'suspects' && blamed.tests.some(({id}) => ids.includes(id))),
  );
  const promoted = confirmed.map((crash, index) => ({
    ...crash,
    attempt: known.length + index + 1,
    retried: true,
  }));
  const earlier = [...known, ...promoted];
  // Later jobs do not run a test, hook or teardown once its crash is final, so it should not crash again.
  const isNew = related.every(incident => incident.state !== 'final');
  const removesWork = kind !== 'suspects' && isNew && (kind === 'tests' || isAvoidable(found));
  // Suspects get one turn, traced and then one at a time. That is no stall, but nor does it end a row of them.
  const narrows = kind === 'suspects' && !serial && related.every(({state}) => state === 'retry');
  const stalls = removesWork ? 0 : progress.stalls + (narrows ? 0 : 1);
  const decisive = narrows || shouldRetry(kind, found, {tries: earlier.length + 1, stalls}, policy);
  // A try that may excuse a crash is never watched, as that could change how it goes. So one more is.
  const onlyToTrace =
    !decisive && earlier.at(-1)?.mayPass === true && !found.decision && isWorthWatching(found);
  const retry = decisive || onlyToTrace;

  const crash: Crash = {
    ...found,
    attempt: earlier.length + 1,
    mayPass: (decisive && policy.flaky === 'pass' && !found.onlyToTrace) || undefined,
    onlyToTrace: found.onlyToTrace ?? (onlyToTrace || undefined),
    supersedes: mistaken?.key,
  };
  const [first = crash, ...rest] = [...earlier, crash];
  const incident: Incident = {
    key,
    kind,
    ids,
    crashes: [first, ...rest],
    passedAlone: related.some(other => other.passedAlone && other.key === key) || undefined,
    state: retry ? 'retry' : 'final',
    seenIn: serial ? 'serial' : traced || known.length > 0 ? 'traced' : 'plain',
  };
  const finished = new Map(progress.finished);
  if (kind === 'tests') for (const id of ids) finished.delete(id);
  const incidents = [...progress.incidents.filter(other => !related.includes(other)), incident];
  const doubted = progress.doubted.filter(other => !confirmed.includes(other) && !cleared.includes(other));
  // A worker that died handing in its result leaves a sound file, which may still need its replay.
  const spent = found.phase === 'idle' ? stalls > 1 : !retry;
  const abandoned = progress.abandoned || (!removesWork && !advanced && spent);
  return {
    progress: {...progress, finished, incidents, doubted, stalls, abandoned},
    crashes: [...promoted, crash],
  };
}

/** Whether an incident is only a bystander's account of this crash, from a job that could not tell whose work it was. */
export function isMistakenFor(crash: Crash, incident: Incident): boolean {
  if (!crash.leftBehind || incident.key === crash.blamed.key) return false;
  return (
    incident.key === crash.supersedes ||
    (incident.state === 'retry' && isSameDeath(latestCrash(incident), crash))
  );
}

/** Whether a closer look can add to what is known. An exit with no stack is native code's. */
export const isWorthWatching = ({cause, call, stack, leftBehind}: Crash): boolean =>
  !call && !leftBehind && (cause.kind === 'oom' || isNativeFault(cause) || (cause.kind === 'exit' && !stack));

function targetOf(progress: Progress, {blamed, phase, leftBehind}: Crash): Pick<Incident, 'kind' | 'ids'> {
  let ids = blamed.tests.map(test => test.id);
  if ((phase === 'beforeAll' && !leftBehind) || blamed.key === 'unknown') {
    const judged = isJudged(progress);
    const before = progress.incidents.find(({key, kind}) => key === blamed.key && kind === 'tests');
    const open = ids.filter(id => !judged(id) && (progress.scope?.has(id) ?? true));
    ids = [...new Set([...(before?.ids ?? []), ...open])];
  }
  return {kind: blamed.kind === 'tests' && ids.length === 0 ? 'entry' : blamed.kind, ids};
}

export const comesLast = ({phase}: Crash): boolean => phase === 'afterAll' || phase === 'teardown';
const isAvoidable = (crash: Crash): boolean =>
  comesLast(crash) || crash.phase === 'beforeAll' || crash.leftBehind !== undefined;

function shouldRetry(
  kind: Incident['kind'],
  crash: Crash,
  {tries, stalls}: {tries: number; stalls: number},
  policy: Policy,
): boolean {
  if (crash.phase === 'idle' || crash.leftBehind) return false;
  if (kind === 'suspects') return stalls <= policy.reloads;
  if (crash.decision) return crash.decision === 'retry' && tries < MAX_PLUGIN_TRIES;
  if (crash.cause.kind === 'hang') return false;
  if (kind === 'tests' || crash.phase === 'beforeAll') return tries <= policy.retries;
  if (comesLast(crash)) return (policy.flaky === 'pass' || mayReplay(policy)) && tries <= policy.retries;
  return stalls <= policy.reloads;
}
