import {absorb} from './absorb';
import type {Crash} from './formats';
import {nextPlan, type Plan, unfinishedIds} from './plan';
import {type Attempt, type Incident, latestCrash, type Policy, type Progress} from './progress';

/** However often a plugin answers 'retry', one thing is tried this many times at most. */
export const MAX_PLUGIN_TRIES = 10;
/** A file that defines new tests on every load would otherwise never run out of work. */
export const MAX_GROWTHS = 25;

export interface Recovery {
  progress: Progress;
  /** The job to run next, or null when the file is done. */
  next: Plan | null;
  /** The attempt's crash, numbered and ready for the crash log. */
  crash?: Crash;
}

/**
 * Works out what a job's end means for its file. Pure. Each death either uses up a try of some test or
 * hook or counts as a stall, and both are limited, so following `next` always ends.
 */
export function recover(before: Progress, attempt: Attempt, policy: Policy): Recovery {
  const absorbed = absorb(before, attempt);
  let progress = {
    ...absorbed.progress,
    incidents: settle(absorbed.progress, attempt, absorbed.ran),
  } as Progress;
  const {ending} = attempt;
  let crash: Crash | undefined;

  if (ending.kind === 'died') {
    const advanced = progress.finished.size > before.finished.size;
    ({progress, crash} = addCrash(
      {...progress, stalls: advanced ? 0 : progress.stalls},
      {serial: attempt.serial, advanced},
      ending.crash,
      policy,
    ));
  } else if (ending.kind === 'threw') {
    progress = {...progress, errors: [...progress.errors, ending.message], abandoned: true};
  } else {
    // What a job was asked to run and did not, no later job will.
    const asked = nextPlan({...before, scope: progress.scope}, policy);
    const only = asked?.only && new Set(asked.only);
    const missed = unfinishedIds(progress).filter(id => only?.has(id) ?? true);
    progress = {
      ...progress,
      gone: new Set([...progress.gone, ...missed]),
      incidents: progress.incidents.map(incident =>
        incident.state === 'retry' ? {...incident, state: 'final'} : incident,
      ),
      whole: progress.whole || attempt.mode !== 'resume',
      abandoned: progress.abandoned || progress.tests === null,
    };
  }
  if (progress.growths >= MAX_GROWTHS) progress = {...progress, abandoned: true};
  return {progress, next: nextPlan(progress, policy), crash};
}

/** Marks the incidents that this job got past. */
function settle({incidents}: Progress, attempt: Attempt, ran: ReadonlySet<string>): Incident[] {
  const loaded = attempt.records.some(record => record.type === 'tests');
  const gotPast = (incident: Incident): boolean => {
    if (incident.kind === 'tests') return incident.ids.some(id => ran.has(id));
    // A hook whose tests have all finished is only reached again in a replay.
    if (incident.kind === 'entry' && latestCrash(incident).phase === 'beforeAll')
      return attempt.ending.kind === 'finished' && attempt.mode !== 'resume';
    if (attempt.ending.kind === 'finished') return true;
    if (incident.kind === 'suspects') return incident.ids.length > 0 && incident.ids.every(id => ran.has(id));
    return incident.key === 'load' || incident.key === 'startup'
      ? loaded
      : incident.key === 'between' && ran.size > 0;
  };
  return incidents.map(incident =>
    incident.state === 'retry' && gotPast(incident) ? {...incident, state: 'survived'} : incident,
  );
}

function addCrash(
  progress: Progress,
  {serial, advanced}: {serial: boolean; advanced: boolean},
  found: Crash,
  policy: Policy,
): {progress: Progress; crash: Crash} {
  const {key} = found.blamed;
  const {kind, ids} = targetOf(progress, found);
  // A death among suspects was this one's doing, and counts as its first try.
  const explains = (incident: Incident): boolean =>
    incident.kind === 'suspects' &&
    incident.state === 'retry' &&
    kind !== 'suspects' &&
    (incident.key === 'unknown' ||
      (found.phase.endsWith('All') && found.phase === latestCrash(incident).phase) ||
      ids.some(id => incident.ids.includes(id)));
  const related = progress.incidents.filter(incident => incident.key === key || explains(incident));
  const earlier = related.flatMap(incident => incident.crashes);

  // Later jobs leave out a test, hook or teardown once its crash is final, so it should not crash again.
  const isNew = related.every(incident => incident.state !== 'final');
  const removesWork = kind !== 'suspects' && isNew && (kind === 'tests' || isAvoidable(found));
  // Suspects always get their turn one at a time. That is no stall, but nor does it end a row of them.
  const narrows = kind === 'suspects' && !serial;
  const stalls = removesWork ? 0 : progress.stalls + (narrows ? 0 : 1);
  const retry = narrows || shouldRetry(kind, found, {tries: earlier.length + 1, stalls}, policy);
  const crash: Crash = {
    ...found,
    attempt: earlier.length + 1,
    mayPass: (retry && policy.flaky === 'pass') || undefined,
  };
  const [first = crash, ...rest] = [...earlier, crash];
  const incident: Incident = {key, kind, ids, crashes: [first, ...rest], state: retry ? 'retry' : 'final'};

  const finished = new Map(progress.finished);
  for (const id of ids) finished.delete(id);
  const incidents = [...progress.incidents.filter(other => !related.includes(other)), incident];
  // A worker that died handing in its result leaves a sound file, which may still need its replay.
  const spent = found.phase === 'idle' ? stalls > 1 : !retry;
  const abandoned = progress.abandoned || (!removesWork && !advanced && spent);
  return {progress: {...progress, finished, incidents, stalls, abandoned}, crash};
}

function targetOf(progress: Progress, {blamed, phase}: Crash): Pick<Incident, 'kind' | 'ids'> {
  let ids = blamed.tests.map(test => test.id);
  if (phase === 'beforeAll' || blamed.key === 'unknown') {
    const open = new Set(unfinishedIds(progress));
    const before = progress.incidents.find(({key, kind}) => key === blamed.key && kind === 'tests');
    ids = [...new Set([...(before?.ids ?? []), ...ids.filter(id => open.has(id))])];
  }
  return {kind: blamed.kind === 'tests' && ids.length === 0 ? 'entry' : blamed.kind, ids};
}

const comesLast = ({phase}: Crash): boolean => phase === 'afterAll' || phase === 'teardown';
const isAvoidable = (crash: Crash): boolean => comesLast(crash) || crash.phase === 'beforeAll';

function shouldRetry(
  kind: Incident['kind'],
  crash: Crash,
  {tries, stalls}: {tries: number; stalls: number},
  policy: Policy,
): boolean {
  if (crash.phase === 'idle') return false;
  if (kind === 'suspects') return stalls <= policy.reloads;
  if (crash.decision) return crash.decision === 'retry' && tries < MAX_PLUGIN_TRIES;
  if (crash.cause.kind === 'hang') return false;
  if (kind === 'tests' || crash.phase === 'beforeAll') return tries <= policy.retries;
  if (comesLast(crash)) return policy.flaky === 'pass' && tries <= policy.retries;
  return stalls <= policy.reloads;
}
