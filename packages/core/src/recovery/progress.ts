import type {Target} from '../causes/target';
import type {
  ConsoleEntry,
  Crash,
  JobMode,
  JobPurpose,
  JournalRecord,
  SnapshotFile,
  SnapshotSummary,
  SnapshotUse,
  TestInfo,
  Verdict,
} from '../formats/schemas';
import type {Options} from '../options/table';
import type {StandIn} from '../protocol/plan';

/** Everything known about one file (or one worker's share of it) after some jobs. */
export interface Progress {
  tests: readonly TestInfo[] | null;
  /** `tests` has only those that started. */
  partlyListed?: boolean;
  /** For a share of a split file, the ids of its tests. */
  scope: ReadonlySet<string> | null;
  finished: ReadonlyMap<string, Finished>;
  /** What failed in the latest job like stock Jest's that reached the file's end, even if it had passed before. */
  lastFailures: Pick<Progress, 'finished' | 'errors'>;
  /** What tests had done when their worker died. */
  partialRuns: ReadonlyMap<string, PartialRun>;
  incidents: readonly Incident[];
  /** Deaths that no replay has confirmed. */
  unconfirmed: readonly Crash[];
  /** The last job was traced, and ended in an unconfirmed death. */
  lastTraceUnconfirmed: boolean;
  /** Deaths of tests and hooks that already had their verdict. */
  overruled: readonly Crash[];
  /** Tests that a later load of the file did not define or did not run. */
  gone: ReadonlySet<string>;
  /** Failures of the file rather than of a test, such as an afterAll hook that threw. */
  errors: ReadonlyArray<Seen<{message: string; hook?: string}>>;
  afterAll: {count: number; passed: ReadonlySet<string>};
  /** An afterEach or afterAll hook, or the environment, would act on a test's failure. */
  seesFailures: boolean;
  /** Output and snapshots from imports and from beforeAll and afterAll hooks. */
  outside: {
    console: ReadonlyArray<Seen<Logged & {key: string}>>;
    snapshots: ReadonlyArray<Seen<SnapshotUse & {hook?: string}>>;
  };
  snapshotFile: SnapshotFile | null;
  storedKeys: readonly string[];
  /** Set when a worker saved the snapshots before it died. */
  saved: SnapshotSummary | null;
  /** Deaths in a row that removed no work. */
  stalls: number;
  /** Later loads that defined a test no earlier load had. */
  loadsWithNewTests: number;
  /** A complete run is one job that ran like stock Jest to the end. Until then, any further job makes it partial. */
  seen: 'first-job' | 'partial-run' | 'complete-run';
  /** A job has run to its end, and so has reported the order and the locations of all tests. */
  listed: boolean;
  /** No further job can help. */
  abandoned: boolean;
  /** Counts journal records, to keep console output in order across jobs. */
  clock: number;
}

/** `ranLikeStockJest` is of the job that saw it. */
export type Seen<What> = What & {ranLikeStockJest: boolean};

export interface Logged {
  order: number;
  entry: ConsoleEntry;
}

export type Finished = Seen<{
  verdict: Verdict;
  snapshots: readonly SnapshotUse[];
  /** Set if hooks took snapshots: those taken up to the end of the test's body, as a crash there would leave. */
  beforeEnd?: PartialRun['snapshots'];
  console: readonly Logged[];
}>;

export interface PartialRun {
  /** Each with the beforeEach or afterEach hook that took it, if one did. */
  snapshots: ReadonlyArray<{use: SnapshotUse; hook?: string}>;
  /** The snapshots that hooks took around its stand-in. */
  around?: ReadonlyArray<Seen<SnapshotUse>>;
  console: readonly Logged[];
}

/** The crashes blamed on one thing. */
export interface Incident {
  /** `target`, as text to compare. */
  key: string;
  target: Target;
  kind: Crash['blamed']['kind'];
  ids: readonly string[];
  crashes: readonly [Crash, ...Crash[]];
  state: State;
  /** What each job showed of it since its first crash, and the state that the job was planned for. */
  history: ReadonlyArray<{state: State; outcome: Outcome}>;
  /** A crash whose evidence points at something else. */
  lead?: Crash;
  /** The crash as each experiment assumes it to be, the current one last. Concurrent tests can need several. */
  hypotheses: readonly Crash[];
  /** The test's pass in a further try, which is its verdict if it is cleared. */
  pass?: Finished;
}

/** What an incident needs of the next job. transitions.ts says how one state follows another. */
export type State =
  /** A further try. It is traced, unless it may excuse the crash. */
  | 'retry'
  /** An untraced try after the earlier tests, because the last try could not be trusted. */
  | 'confirm'
  /** The suspects, one at a time. */
  | 'serial'
  /** A traced try, which only adds evidence. */
  | 'trace'
  /** The experiment that tests its lead. */
  | 'experiment'
  /** The crash is final, and has yet to be thrown as an ordinary failure, with the hooks around it. */
  | 'throw'
  /** Nothing: the crash is final. */
  | 'failed'
  /** Nothing: an untraced try got through. */
  | 'survived';

/** What a job showed of an incident. */
export type Outcome =
  | 'died'
  /** Something else died in the same way, and the evidence points at neither. */
  | 'lead'
  | 'passed'
  /** It got through, or failed in an ordinary way, but in a job that did not run like stock Jest. */
  | 'passed-alone'
  | 'failed-alone'
  | 'passed-traced'
  /** A hook failed before it. */
  | 'unreached'
  /** Its stand-in threw, in a process that was still alive. */
  | 'threw'
  | 'waited'
  /** The job that was to trace it died somewhere else. */
  | 'cut-off'
  /** The job ended without getting to it, or its experiment showed nothing. */
  | 'missed';

export interface Policy extends Pick<
  Options,
  'resume' | 'crashRetries' | 'flakyCrashes' | 'maxCrashesPerFile'
> {
  /** Further tries after a death that no test is blamed for. */
  reloads: number;
  coverage: boolean;
  /** Results need the order or the locations of tests, which Jest reports only at a file's end. */
  listing?: boolean;
  /** Why nothing more may start, once the whole run is over its limit. */
  halted?: string;
}

/** What a death counts as. */
export type DeathStatus = 'crash' | 'unconfirmed' | 'overruled';

/** What one job did. */
export interface JobResult {
  mode: JobMode;
  serial: boolean;
  purpose?: JobPurpose;
  standIns?: readonly StandIn[];
  /** What the quarantine or a plugin's `crash` hook says of this job's crash. */
  answer?: Pick<Crash, 'decision' | 'message' | 'quarantined'>;
  records: readonly JournalRecord[];
  scope?: ReadonlySet<string>;
  ending:
    | {kind: 'finished'}
    | {kind: 'threw'; message: string}
    /** It was given up, to start again in Jest's own process, or after the death of that. */
    | {kind: 'moved'}
    /** A stored run knows the `standing` that the death was given. */
    | {kind: 'died'; crash: Crash; standing?: DeathStatus};
}

export const NO_PROGRESS: Progress = {
  tests: null,
  scope: null,
  finished: new Map(),
  lastFailures: {finished: new Map(), errors: []},
  partialRuns: new Map(),
  incidents: [],
  unconfirmed: [],
  lastTraceUnconfirmed: false,
  overruled: [],
  gone: new Set(),
  errors: [],
  afterAll: {count: 0, passed: new Set()},
  seesFailures: true,
  outside: {console: [], snapshots: []},
  snapshotFile: null,
  storedKeys: [],
  saved: null,
  stalls: 0,
  loadsWithNewTests: 0,
  seen: 'first-job',
  listed: false,
  abandoned: false,
  clock: 0,
};

export const latestCrash = (incident: Pick<Incident, 'crashes'>): Crash =>
  incident.crashes.at(-1) ?? incident.crashes[0];

/** Whether a further job may still change the incident's verdict. */
export const isOpen = ({state}: Pick<Incident, 'state'>): boolean =>
  state !== 'throw' && state !== 'failed' && state !== 'survived';

export const isFinal = ({state}: Pick<Incident, 'state'>): boolean => state === 'throw' || state === 'failed';

export const hasSeen = ({history}: Pick<Incident, 'history'>, ...outcomes: Outcome[]): boolean =>
  history.some(({outcome}) => outcomes.includes(outcome));

/** Whether some job has run it to its end, with the hooks around it. */
export const hasRunThrough = (incident: Pick<Incident, 'history'>): boolean =>
  hasSeen(
    incident,
    'passed',
    'passed-alone',
    'failed-alone',
    'passed-traced',
    'unreached',
    'threw',
    'waited',
  );

/** The ids of the tests that these incidents are blamed on. */
export const blamedIds = (incidents: readonly Incident[]): Set<string> =>
  new Set(incidents.flatMap(({kind, ids}) => (kind === 'tests' ? ids : [])));

/** An incident that the user asked not to fail. */
export function isExcused(incident: Incident, policy: Pick<Policy, 'flakyCrashes'>): boolean {
  return (
    (incident.state === 'survived' && policy.flakyCrashes === 'pass' && !latestCrash(incident).onlyToTrace) ||
    latestCrash(incident).decision === 'skip'
  );
}

/** What counts against `maxCrashesPerFile` and `maxCrashes`. */
export const crashCount = (progress: Progress, policy: Pick<Policy, 'flakyCrashes'>): number =>
  countedKeys(progress, policy).size;

/** A hook has one key, however many shares of a split file it killed. */
export function countedKeys({incidents}: Progress, policy: Pick<Policy, 'flakyCrashes'>): Set<string> {
  return new Set(
    incidents
      .filter(incident => incident.kind === 'tests' || !isOpen(incident))
      .filter(incident => !isExcused(incident, policy))
      .map(incident => incident.key),
  );
}

/** The snapshots that a crashed test took before it died, and those that its hooks took afterwards. */
export function snapshotsOfCrashed({snapshots, around = []}: PartialRun): {
  before: SnapshotUse[];
  after: Array<Seen<SnapshotUse>>;
} {
  const keys = new Set(snapshots.map(({use}) => use.key));
  return {before: snapshots.map(({use}) => use), after: around.filter(({key}) => !keys.has(key))};
}
