import type {
  ConsoleEntry,
  Crash,
  JobMode,
  JournalRecord,
  SnapshotFile,
  SnapshotSummary,
  SnapshotUse,
  TestInfo,
  Verdict,
} from './formats';
import {groupBy} from './identity';
import type {Options} from './options';

/** Everything known about one file (or one worker's share of it) after some jobs. */
export interface Progress {
  tests: readonly TestInfo[] | null;
  /** For a share of a file, the tests it answers for. */
  scope: ReadonlySet<string> | null;
  finished: ReadonlyMap<string, Finished>;
  incidents: readonly Incident[];
  /** Tests that a later load of the file did not define or did not run. */
  gone: ReadonlySet<string>;
  /** Failures of the file rather than of a test, such as an afterAll hook that threw. */
  errors: readonly string[];
  /** Output and snapshots from imports and from beforeAll and afterAll hooks. */
  outside: {console: readonly Logged[]; snapshots: readonly SnapshotUse[]};
  snapshotFile: SnapshotFile | null;
  /** Set when a worker saved the snapshots before it died. */
  saved: SnapshotSummary | null;
  /** Deaths in a row that removed no work. */
  stalls: number;
  /** Later loads that defined a test no earlier load had. */
  growths: number;
  /** A job ran the file from its start to its end. */
  whole: boolean;
  /** No further job can help. */
  abandoned: boolean;
  /** Counts journal records, to keep console output in order across jobs. */
  clock: number;
}

export interface Logged {
  order: number;
  entry: ConsoleEntry;
}

export interface Finished {
  verdict: Verdict;
  snapshots: readonly SnapshotUse[];
  console: readonly Logged[];
  /** It ran without the tests before it. */
  resumed: boolean;
}

/** The crashes blamed on one thing. */
export interface Incident {
  key: string;
  kind: Crash['blamed']['kind'];
  ids: readonly string[];
  crashes: readonly [Crash, ...Crash[]];
  state: 'retry' | 'survived' | 'final';
}

export interface Policy extends Pick<Options, 'resume' | 'retries' | 'flaky' | 'maxCrashesPerFile'> {
  /** Further tries after a death that no test is blamed for. */
  reloads: number;
  coverage: boolean;
  /** Why nothing more may start, once the whole run is over its limit. */
  halted?: string;
}

/** What one job did. */
export interface Attempt {
  mode: JobMode;
  serial: boolean;
  records: readonly JournalRecord[];
  scope?: ReadonlySet<string>;
  ending: {kind: 'finished'} | {kind: 'threw'; message: string} | {kind: 'died'; crash: Crash};
}

export const NO_PROGRESS: Progress = {
  tests: null,
  scope: null,
  finished: new Map(),
  incidents: [],
  gone: new Set(),
  errors: [],
  outside: {console: [], snapshots: []},
  snapshotFile: null,
  saved: null,
  stalls: 0,
  growths: 0,
  whole: false,
  abandoned: false,
  clock: 0,
};

export const latestCrash = (incident: Pick<Incident, 'crashes'>): Crash =>
  incident.crashes.at(-1) ?? incident.crashes[0];

/** An incident that the user asked not to fail. */
export function isExcused(incident: Incident, policy: Pick<Policy, 'flaky'>): boolean {
  return (
    (incident.state === 'survived' && policy.flaky === 'pass') || latestCrash(incident).decision === 'skip'
  );
}

/** What counts against `maxCrashesPerFile` and `maxCrashes`. */
export const crashCount = (progress: Progress, policy: Pick<Policy, 'flaky'>): number =>
  countedKeys(progress, policy).size;

/** A hook has one key, however many shares of a split file it killed. */
export function countedKeys({incidents}: Progress, policy: Pick<Policy, 'flaky'>): Set<string> {
  return new Set(
    incidents
      .filter(incident => incident.kind === 'tests' || incident.state !== 'retry')
      .filter(incident => !isExcused(incident, policy))
      .map(incident => incident.key),
  );
}

/** Joins the shares of a split file. */
export function mergeProgress(shares: readonly Progress[]): Progress {
  const tests = new Map(shares.flatMap(share => share.tests ?? []).map(test => [test.id, test]));
  return {
    ...NO_PROGRESS,
    tests: shares.some(share => share.tests) ? [...tests.values()] : null,
    finished: new Map(shares.flatMap(share => [...share.finished])),
    incidents: oneEntryEach(shares.flatMap(share => share.incidents)),
    gone: new Set(shares.flatMap(share => [...share.gone])),
    errors: [...new Set(shares.flatMap(share => share.errors))],
    outside: {
      console: asOneLoad(shares.map(share => share.outside.console)),
      snapshots: shares.flatMap(share => share.outside.snapshots),
    },
    snapshotFile: shares.find(share => share.snapshotFile)?.snapshotFile ?? null,
    abandoned: shares.some(share => share.abandoned),
  };
}

/** Of the shares that died in the same place, one that never got past it speaks for all. */
function oneEntryEach(incidents: readonly Incident[]): Incident[] {
  const alike = groupBy(incidents, incident => (incident.kind === 'tests' ? incident : incident.key));
  const stands = (incident: Incident): boolean => !isExcused(incident, {flaky: 'pass'});
  return [...alike.values()].flatMap(
    group => group.find(stands) ?? group.find(({state}) => state === 'survived') ?? group.slice(0, 1),
  );
}

/** Imports and hooks log again in every share. */
function asOneLoad(logs: ReadonlyArray<readonly Logged[]>): Logged[] {
  const shown = new Set<string>();
  return logs.flatMap(log => {
    const fresh = log.filter(({entry}) => !shown.has(entry.message));
    for (const {entry} of fresh) shown.add(entry.message);
    return fresh;
  });
}
