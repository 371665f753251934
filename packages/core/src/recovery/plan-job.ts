import {isPhase, targetOf} from '../causes/target';
import type {Crash, JobMode} from '../formats/schemas';
import type {Plan, StandIn} from '../protocol/plan';
import {groupBy} from '../system/group-by';
import {codeOf} from '../verdicts/cause-code';
import {
  blamedIds,
  type Incident,
  isExcused,
  isOpen,
  latestCrash,
  type Policy,
  type Progress,
  snapshotsOfCrashed,
  isFinal,
} from './progress';
import {awaitsTrace, experimentOf, isTracedJob, isWorthWatching, stuckIds} from './transitions';
import {mayReplay} from './trust';

/** An experiment waits this much longer than it took the worker to die. */
const WAIT = {factor: 1.25, extraMs: 400};
/** One at a time, each suspect gets at least this long, and three times as long as they ran together. */
const LEAST_SERIAL_MS = 2000;

export function planFor(progress: Progress, policy: Policy, mode: JobMode): Plan {
  const {incidents, finished, scope} = progress;
  const traced = isTracedJob(progress, policy);
  // An incident that still awaits its traced try gets a stand-in, like a final crash.
  const waiting = incidents.filter(incident => !traced && awaitsTrace(incident));
  const open = incidents.filter(incident => isOpen(incident) && !waiting.includes(incident));
  const settled = incidents.filter(
    incident =>
      incident.kind !== 'suspects' &&
      (isFinal(incident) ||
        waiting.includes(incident) ||
        (incident.state === 'survived' && incident.kind === 'tests' && !isExcused(incident, policy))),
  );
  const throws = (incident: Incident): boolean =>
    !isExcused(incident, policy) && (mode !== 'resume' || incident.state === 'throw');
  const leftOut = settled.filter(incident => !throws(incident));
  const avoided = keepsDying(progress.overruled);
  const crashed = new Set(settled.flatMap(({ids}) => ids));
  const rerun = new Set([...crashed, ...blamedIds(open)]);
  const experiments = experimentsFor(open, progress);
  return {
    mode,
    known: progress.tests ?? [],
    skip: [
      ...leftOut.flatMap(({ids}) => ids),
      ...avoided.flatMap(({blamed}) => blamed.tests.map(({id}) => id)),
      ...(mode === 'resume' ? [...finished.keys()].filter(id => !rerun.has(id)) : []),
    ],
    only: scope ? [...scope] : undefined,
    skipHooks: [
      ...[...leftOut.map(latestCrash), ...avoided].filter(isBlockHook).map(({blamed}) => blamed.key),
      ...(settled.some(({target}) => isPhase(target, 'teardown')) ? ['teardown'] : []),
    ],
    serial: open.some(incident => needsSerial(incident, progress)),
    timeLimit: mayReplay(policy) ? timeLimitFor(open, progress, mode) : undefined,
    mutedExits: incidents.flatMap(({target, crashes}) =>
      crashes.flatMap(
        crash => (target.type === 'leftover' && codeOf(crash) === 'exit-call' && crash.stack) || [],
      ),
    ),
    snapshotNames: snapshotNames(progress),
    failing: Object.fromEntries(
      open.flatMap(incident =>
        incident.kind === 'tests' && !latestCrash(incident).mayPass
          ? incident.ids.map(id => [id, thrown(latestCrash(incident))])
          : [],
      ),
    ),
    ...(traced && tracingFor(open, policy, mode)),
    ...experiments,
    standIns: [
      ...experiments.standIns,
      ...open.flatMap(incident =>
        (incident.state === 'serial' ? stuckIds(incident) : []).map(test => ({
          test,
          message: thrown(latestCrash(incident)),
          snapshotNames: [],
        })),
      ),
      ...[
        ...settled.filter(throws).map(crashToRepeat),
        // A hook that runs around a stand-in may have died too.
        ...progress.overruled.filter(({blamed}) => crashed.has(blamed.key)),
      ].flatMap(crash => standInsFor(crash, progress)),
    ],
  };
}

function tracingFor(open: readonly Incident[], policy: Policy, mode: JobMode): Partial<Plan> {
  const crashes = open.map(({crashes: [first, ...rest]}) => rest.findLast(({traced}) => !traced) ?? first);
  const watched = crashes.filter(isWorthWatching);
  return {
    purpose: 'trace',
    watch: {
      keys: open.flatMap(({kind, key, ids}) => (kind === 'suspects' ? ids : key)),
      calls: watched.some(({cause}) => cause.kind !== 'oom'),
      heap: watched.some(({cause}) => cause.kind === 'oom'),
    },
    // With no replay to correct them, the other tests must not run slowed.
    ...(mode === 'resume' && !mayReplay(policy) && {only: open.flatMap(({ids}) => ids)}),
  };
}

function experimentsFor(
  open: readonly Incident[],
  progress: Progress,
): Partial<Plan> & {standIns: StandIn[]} {
  const wanted = open.filter(({state}) => state === 'experiment');
  const waits = wanted.filter(incident => experimentOf(incident) === 'wait');
  const lead = wanted.find(incident => !waits.includes(incident))?.hypotheses.at(-1);
  const suspects = waits.flatMap(({hypotheses}) =>
    hypotheses.flatMap(({lead}) => (lead ? targetOf(lead.blamed) : [])),
  );
  const earlierFile = suspects.find(suspect => suspect.type === 'file')?.file;
  return {
    ...(lead && {purpose: 'absence'}),
    ...(earlierFile !== undefined && {earlierFile}),
    standIns: [
      ...waits.flatMap(incident =>
        standInsFor(crashToRepeat(incident), progress).map(standIn => ({
          ...standIn,
          wait: waitFor(incident),
        })),
      ),
      ...(lead?.lead ? standInsFor({...lead, blamed: lead.lead.blamed, eachHook: undefined}, progress) : []),
    ],
  };
}

function waitFor({key, crashes, hypotheses}: Incident): StandIn['wait'] {
  const longer = (ms: number): number => Math.round(Math.min(ms * WAIT.factor, ms + 2000) + WAIT.extraMs);
  return {key, atLeastMs: longer(longestOf(crashes)), untilMs: longer(hypotheses.at(-1)?.elapsedMs ?? 0)};
}

/** Run alone, a concurrent test may wait for one of the others until its timeout, so the timeout is lowered. */
function timeLimitFor(open: readonly Incident[], progress: Progress, mode: JobMode): Plan['timeLimit'] {
  const apart = open.filter(incident =>
    incident.target.type === 'concurrent'
      ? incident.state === 'serial' || incident.state === 'experiment'
      : isConcurrentTest(incident, progress) && (mode === 'resume' || needsSerial(incident, progress)),
  );
  if (apart.length === 0) return undefined;
  const ms = Math.max(LEAST_SERIAL_MS, 3 * longestOf(apart.flatMap(({crashes}) => crashes)));
  const neighbours = apart.flatMap(({crashes}) => crashes.flatMap(({running}) => running.map(({id}) => id)));
  return {ids: [...new Set(neighbours)], ms};
}

const isConcurrentTest = ({target}: Incident, {tests}: Progress): boolean =>
  target.type === 'test' && tests?.find(({id}) => id === target.id)?.concurrent === true;

const longestOf = (crashes: readonly Crash[]): number =>
  Math.max(...crashes.map(({durationMs}) => durationMs));

/** A concurrent test keeps running alone while it is investigated, or a death could be another test's. */
function needsSerial(incident: Incident, progress: Progress): boolean {
  const {state} = incident;
  if (!isConcurrentTest(incident, progress)) return state === 'serial';
  return state === 'experiment' || (state !== 'confirm' && latestCrash(incident).serial === true);
}

/** This incident's first crash outside a resumed worker, which may have died elsewhere in the test. */
function crashToRepeat(incident: Incident): Crash {
  const own = incident.crashes.filter(({blamed}) => blamed.key === incident.key);
  return own.find(({resumed}) => !resumed) ?? latestCrash(incident);
}

const isBlockHook = ({blamed}: Crash): boolean => targetOf(blamed).type === 'hook';
const thrown = ({message, reason}: Crash): string => message ?? `${reason}.`;

/**
 * The tests and hooks to leave out, because they keep dying although they already have a verdict.
 * Example: b passed, and then dies in a replay. That may be chance, and later tests may need b's state, so
 * the next replay runs b again. If b dies a second time, later jobs skip it.
 */
function keepsDying(overruled: readonly Crash[]): Crash[] {
  const alike = groupBy(overruled, ({blamed, eachHook}) => `${blamed.key} ${eachHook}`);
  return [...alike.values()].flatMap(deaths => deaths.slice(1, 2));
}

function standInsFor(crash: Crash, {partialRuns, outside}: Progress): StandIn[] {
  const target = targetOf(crash.blamed);
  const message = thrown(crash);
  if (target.type === 'hook') {
    const taken = outside.snapshots.filter(
      ({hook, ranLikeStockJest}) => hook === target.id && ranLikeStockJest,
    );
    return [
      {
        hook: target.id,
        tests: crash.blamed.tests.map(({id}) => id),
        message,
        snapshotNames: taken.map(({name}) => name),
      },
    ];
  }
  const ids = target.type === 'test' ? [target.id] : target.type === 'concurrent' ? target.ids : [];
  return ids.map(test => {
    const taken = (partialRuns.get(test)?.snapshots ?? []).filter(({hook}) => hook === crash.eachHook);
    return {test, hook: crash.eachHook, message, snapshotNames: taken.map(({use}) => use.name)};
  });
}

export function snapshotNames({tests, finished, partialRuns}: Progress): Plan['snapshotNames'] {
  const names: Plan['snapshotNames'] = {};
  for (const {id} of tests ?? []) {
    const left = partialRuns.get(id);
    const uses = finished.get(id)?.snapshots ?? (left && Object.values(snapshotsOfCrashed(left)).flat());
    if (uses?.length) names[id] = uses.map(use => use.name);
  }
  return names;
}
