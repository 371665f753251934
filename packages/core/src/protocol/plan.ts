import type {JobMode, TestInfo} from '../formats/schemas';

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
  /** The marker says whose code is running. */
  traced?: boolean;
  /** What to look into closely while one of these tests, hooks or phases runs. */
  watch?: {keys: readonly string[]; calls: boolean; heap: boolean};
  /** Owners whose process.exit has been reported already, and now does nothing. */
  muted?: readonly string[];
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
  message: string;
  /** The snapshots that it took before it died. */
  snapshotNames: string[];
}

export const WHOLE_FILE: Plan = {
  mode: 'first',
  known: null,
  skip: [],
  skipHooks: [],
  serial: false,
  snapshotNames: {},
};

export const OWNERS = {
  /** Timers that were set while the file loaded. */
  import: 'import',
  /** Before an id: the work came through a socket or the like, which anyone may have been using. */
  shared: '~',
};
