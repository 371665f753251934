import {isDoubtful} from './absorb';
import type {JobMode, TestInfo} from './formats';
import {fullName, groupBy} from './identity';
import {crashCount, isExcused, latestCrash, type Policy, type Progress} from './progress';

/** What a job runs of its file. */
export interface Plan {
  mode: JobMode;
  known: readonly TestInfo[] | null;
  skip: readonly string[];
  /** When set, nothing else runs. */
  only?: readonly string[];
  /** Ids of afterAll hooks, or 'teardown', known to crash. */
  skipHooks: readonly string[];
  /** Concurrent tests run one at a time. */
  serial: boolean;
  /** Snapshot names each finished test used: tests that share a name share a counter. */
  snapshotNames: Record<string, string[]>;
}

export const WHOLE_FILE: Plan = {
  mode: 'first',
  known: null,
  skip: [],
  skipHooks: [],
  serial: false,
  snapshotNames: {},
};

export function nextPlan(progress: Progress, policy: Policy): Plan | null {
  if (progress.abandoned) return null;
  const retrying = progress.incidents.filter(incident => incident.state === 'retry');
  const stopped = stopReason(progress, policy) !== undefined;
  if (progress.tests === null)
    return policy.halted
      ? null
      : {...WHOLE_FILE, mode: 'replay', serial: retrying.some(({kind}) => kind === 'suspects')};

  const open = unfinishedIds(progress);
  // These can only be settled by running the file from its start.
  const needsWhole = retrying.some(
    ({ids, crashes}) =>
      policy.flaky === 'pass' || (ids.length === 0 && latestCrash({crashes}).decision === 'retry'),
  );
  if (needsWhole) return plan(progress, policy, 'replay');
  if (stopped) {
    const only = retrying.flatMap(incident =>
      incident.key === 'unknown' ? incident.ids.slice(0, 1) : incident.ids,
    );
    return only.length > 0 ? {...plan(progress, policy, 'resume'), only} : null;
  }
  if (open.length > 0) {
    return plan(
      progress,
      policy,
      policy.resume === 'replay' || progress.finished.size === 0 ? 'replay' : 'resume',
    );
  }
  const wrongOtherwise = policy.coverage || [...progress.finished.values()].some(isDoubtful);
  return policy.resume !== 'remaining' && !progress.whole && wrongOtherwise
    ? plan(progress, policy, 'replay')
    : null;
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
  const failed = new Set(
    progress.incidents.flatMap(({kind, state, ids}) => (kind === 'tests' && state === 'final' ? ids : [])),
  );
  return (progress.tests ?? [])
    .filter(({id, off}) => !off && !progress.finished.has(id) && !failed.has(id) && !progress.gone.has(id))
    .map(test => test.id)
    .filter(id => progress.scope?.has(id) ?? true);
}

function plan(progress: Progress, policy: Policy, mode: JobMode): Plan {
  const {incidents, finished, scope} = progress;
  const tests = progress.tests ?? [];
  const crashed = incidents.filter(
    incident =>
      incident.kind === 'tests' &&
      (incident.state === 'final' || (incident.state === 'survived' && !isExcused(incident, policy))),
  );
  const retried = new Set(incidents.flatMap(({state, ids}) => (state === 'retry' ? ids : [])));
  return {
    mode,
    known: tests,
    skip: [
      ...crashed.flatMap(incident => incident.ids),
      ...leadingToCrashedHooks(progress),
      ...(mode === 'resume' ? finished.keys() : []),
    ],
    only: scope ? [...scope] : undefined,
    skipHooks: incidents.filter(({kind, state}) => kind === 'entry' && state === 'final').map(({key}) => key),
    serial:
      incidents.some(({kind, state}) => kind === 'suspects' && state === 'retry') ||
      tests.some(test => test.concurrent && retried.has(test.id)),
    snapshotNames: snapshotNames(progress),
  };
}

/** Any test under a beforeAll hook makes it run, even one that has finished or is only a todo. */
function leadingToCrashedHooks({incidents, tests}: Progress): string[] {
  const hooks = incidents.filter(
    incident =>
      incident.kind !== 'suspects' &&
      incident.state === 'final' &&
      latestCrash(incident).phase === 'beforeAll',
  );
  if (hooks.length === 0) return [];
  const under = hooks.flatMap(incident => latestCrash(incident).blamed.tests);
  return [...under, ...(tests ?? []).filter(({off}) => off === 'todo')].map(({id}) => id);
}

export function snapshotNames({tests, finished}: Progress): Plan['snapshotNames'] {
  const names: Plan['snapshotNames'] = {};
  for (const namesakes of groupBy(tests ?? [], test => fullName(test.titlePath)).values()) {
    for (const {id} of namesakes) {
      const uses = finished.get(id)?.snapshots;
      if (uses && (uses.length > 0 || namesakes.length > 1)) names[id] = uses.map(use => use.name);
    }
  }
  return names;
}
