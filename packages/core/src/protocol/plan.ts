import type {JobMode, JobPurpose, TestInfo} from '../formats/schemas';

/** What a job runs of its file. */
export interface Plan {
  mode: JobMode;
  known: readonly TestInfo[] | null;
  skip: readonly string[];
  /** When set, nothing else runs. */
  only?: readonly string[];
  /** Ids of beforeAll and afterAll hooks, or 'teardown', that do nothing. */
  skipHooks: readonly string[];
  /** Concurrent tests run one at a time. */
  serial: boolean;
  /**
   * Set for a job that differs from an ordinary run, so that its failures are not trusted.
   * `trace` follows whose code is running. `absence` leaves a suspect out. `prelude` runs an earlier file again.
   */
  purpose?: JobPurpose;
  /** For the purpose `timeout`: the test or hook to watch, for what, and the last test to run. */
  timedOut?: {key: string; lastTest: string; watch: 'awaits' | 'cpu'};
  /** In a traced job, what to record while one of the tests, hooks or phases in `keys` runs. */
  watch?: {keys: readonly string[]; calls: boolean; heap: boolean};
  /** The stacks of leftover calls to process.exit that have been reported, and now do nothing. */
  mutedExits?: readonly string[];
  /** An earlier file that the worker runs first, for the work that it leaves behind. */
  earlierFile?: string;
  /** A lower timeout for concurrent tests that run one at a time, and may be waiting for each other. */
  timeLimit?: {ids: readonly string[]; ms: number};
  /** Snapshot names each finished test used: tests that share a name share a counter. */
  snapshotNames: Record<string, string[]>;
  standIns?: readonly StandIn[];
  /** Tests that get another try but fail whatever happens, with the reason. */
  failing?: Record<string, string>;
}

/** Throws in place of what crashed: a test's body, one of its hooks, or a beforeAll or afterAll hook. */
export interface StandIn {
  test?: string;
  hook?: string;
  /** For a beforeAll hook, its tests. They throw instead if a later load has no hook of that id. */
  tests?: string[];
  message: string;
  /** The snapshots that it took before it died. */
  snapshotNames: string[];
  /** It first waits `atLeastMs`, and until the file's tests have run for `untilMs`. `key` is for the journal. */
  wait?: {key: string; atLeastMs: number; untilMs: number};
}

export const WHOLE_FILE: Plan = {
  mode: 'first',
  known: null,
  skip: [],
  skipHooks: [],
  serial: false,
  snapshotNames: {},
};

/** Such a job adds nothing to its file's results. */
export const isSideJob = (purpose: JobPurpose | undefined): boolean =>
  purpose === 'prelude' || purpose === 'timeout';
