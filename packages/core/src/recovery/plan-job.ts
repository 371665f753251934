import type {Crash, JobMode} from '../formats/schemas';
import type {Plan, StandIn} from '../protocol/plan';
import {groupBy} from '../verdicts/identity';
import {isWorthWatching} from './incidents';
import {
  type Incident,
  isExcused,
  latestCrash,
  type Policy,
  type Progress,
  snapshotsOfCrashed,
} from './progress';

export function planFor(progress: Progress, policy: Policy, mode: JobMode): Plan {
  const {incidents, finished, scope} = progress;
  const tests = progress.tests ?? [];
  const retrying = incidents.filter(({state}) => state === 'retry');
  const settled = incidents.filter(
    incident =>
      incident.kind !== 'suspects' &&
      (incident.state === 'final' ||
        (incident.state === 'survived' && incident.kind === 'tests' && !isExcused(incident, policy))),
  );
  const throws = (incident: Incident): boolean =>
    !isExcused(incident, policy) && !(mode === 'resume' && incident.playedOut);
  const leftOut = settled.filter(incident => !throws(incident));
  const avoided = keepsDying(progress.overruled);
  const crashed = new Set(settled.flatMap(({ids}) => ids));
  const rerun = new Set([...crashed, ...retrying.flatMap(({kind, ids}) => (kind === 'tests' ? ids : []))]);
  const concurrent = new Set(tests.flatMap(test => (test.concurrent ? test.id : [])));
  const suspected = [...retrying.map(latestCrash), ...progress.doubted];
  const leftovers = incidents.map(latestCrash).filter(({leftBehind}) => leftBehind);
  return {
    mode,
    known: tests,
    skip: [
      ...leftOut.flatMap(({ids}) => ids),
      ...avoided.flatMap(({blamed}) => blamed.tests.map(({id}) => id)),
      ...(mode === 'resume' ? [...finished.keys()].filter(id => !rerun.has(id)) : []),
    ],
    only: scope ? [...scope] : undefined,
    skipHooks: [
      ...[...leftOut.map(latestCrash), ...avoided].filter(isBlockHook).map(({blamed}) => blamed.key),
      ...settled.flatMap(({key}) => (key === 'teardown' ? key : [])),
    ],
    serial: retrying.some(incident => needsSerial(incident, concurrent)),
    traced: concurrent.size + suspected.length + leftovers.length > 0 || undefined,
    watch: watchFor(suspected, policy),
    muted: leftovers.flatMap(({blamed}) => /^work:(.*)/s.exec(blamed.key)?.[1] ?? []),
    snapshotNames: snapshotNames(progress),
    standIns: [
      ...settled.filter(throws).map(crashToRepeat),
      // What a stand-in let run may have died too.
      ...progress.overruled.filter(({blamed}) => crashed.has(blamed.key)),
    ].flatMap(crash => standInFor(crash, progress)),
    failing: Object.fromEntries(
      retrying.flatMap(incident =>
        incident.kind === 'tests' && !latestCrash(incident).mayPass
          ? incident.ids.map(id => [id, thrown(latestCrash(incident))])
          : [],
      ),
    ),
  };
}

/** The first that a faithful job blamed on this alone: a resumed one may have died elsewhere in the test. */
function crashToRepeat(incident: Incident): Crash {
  const own = incident.crashes.filter(({blamed}) => blamed.key === incident.key);
  return own.find(({resumed}) => !resumed) ?? latestCrash(incident);
}

function watchFor(suspected: readonly Crash[], {flaky}: Policy): Plan['watch'] {
  const crashes = suspected.filter(
    crash => isWorthWatching(crash) && (flaky === 'fail' || crash.onlyToTrace),
  );
  if (crashes.length === 0) return undefined;
  return {
    keys: crashes.flatMap(({blamed}) =>
      blamed.kind === 'suspects' ? blamed.tests.map(({id}) => id) : blamed.key,
    ),
    calls: crashes.some(({cause}) => cause.kind !== 'oom'),
    heap: crashes.some(({cause}) => cause.kind === 'oom'),
  };
}

const isBlockHook = ({phase, leftBehind}: Crash): boolean =>
  !leftBehind && (phase === 'beforeAll' || phase === 'afterAll');
const thrown = ({message, reason}: Crash): string => message ?? `${reason}.`;

/** Tracing names one of several concurrent tests, unless the death came while none of their code was running. */
function needsSerial({kind, key, seenIn, ids}: Incident, concurrent: ReadonlySet<string>): boolean {
  if (kind === 'suspects') return key === 'unknown' || seenIn !== 'plain';
  return seenIn === 'serial' && ids.some(id => concurrent.has(id));
}

/** One death may be chance, and leaving a test out takes its state from the tests after it. */
function keepsDying(overruled: readonly Crash[]): Crash[] {
  const alike = groupBy(overruled, ({blamed, eachHook}) => `${blamed.key} ${eachHook}`);
  return [...alike.values()].flatMap(deaths => deaths.slice(1, 2));
}

function standInFor(crash: Crash, {cutShort, outside}: Progress): StandIn[] {
  const {blamed, eachHook} = crash;
  const message = thrown(crash);
  if (isBlockHook(crash))
    return [
      {
        hook: blamed.key,
        message,
        snapshotNames: outside.snapshots
          .filter(({hook, faithful}) => hook === blamed.key && faithful)
          .map(({name}) => name),
      },
    ];
  if (blamed.kind !== 'tests') return [];
  const taken = (cutShort.get(blamed.key)?.snapshots ?? []).filter(({hook}) => hook === eachHook);
  return [{test: blamed.key, hook: eachHook, message, snapshotNames: taken.map(({use}) => use.name)}];
}

export function snapshotNames({tests, finished, cutShort}: Progress): Plan['snapshotNames'] {
  const names: Plan['snapshotNames'] = {};
  for (const {id} of tests ?? []) {
    const left = cutShort.get(id);
    const uses = finished.get(id)?.snapshots ?? (left && Object.values(snapshotsOfCrashed(left)).flat());
    if (uses?.length) names[id] = uses.map(use => use.name);
  }
  return names;
}
