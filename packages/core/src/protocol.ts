// What the runner and its workers say to each other.
import type {FixtureReply} from './bridge';
import type {Memory, TestInfo} from './formats';
import type {Plan} from './plan';

/** The pipes that a worker inherits, after the standard ones and jest-worker's. */
export const FD = {sentinel: 4, spill: 5} as const;

/** Names the file through which `jest-abort diagnose` tells the runner what to run. */
export const EXPERIMENT_VARIABLE = 'JEST_ABORT_EXPERIMENT';

/** Names the folder through which Jest reaches the `jest-abort run` above it. */
export const SUPERVISOR_VARIABLE = 'JEST_ABORT_SUPERVISOR';

/** The sequencer's digest of which shard runs what. Shards that disagree on it have missed or repeated files. */
export const PARTITION_VARIABLE = 'JEST_ABORT_PARTITION';

export interface WarmUp {
  jestCore: string;
  /** Modules to load until there is something better to do. */
  transformers: string[];
}

export interface WorkerSetup {
  jestCore: string;
  runId: string;
  workerId: number;
  markerFile?: string;
  /** Absent when the state folder could not be written. */
  files?: {marker: string; journal: string};
  /** Set here because a spare process was started without it. */
  env: NodeJS.ProcessEnv;
  /** Send everything down the spill pipe too, because files were found damaged. */
  mirror: boolean;
  /** Jest's own command line, when stock Jest would have run the tests in-band. */
  argv?: string[];
}

export interface JobSpec {
  id: string;
  testPath: string;
  /** Relative to the root directory. */
  file: string;
  project: string;
  plan: Plan;
  /** The only job of its file so far: it saves snapshots and tells reporters of each test as it goes. */
  alone: boolean;
  /** How long to wait after the last test for work that the tests left behind. */
  lingerMs?: number;
  workerCount?: number;
  /** For a split file: ask which tests to run, and take many or only one. */
  lane?: 'many' | 'single';
  /** A plugin wants to hear of the file's tests. */
  listsTests?: boolean;
  hasFixtures?: boolean;
}

/** What a file or a describe block has to hold while it runs. */
export interface Claim {
  locks: readonly string[];
  exclusive: boolean;
}

/** A worker waits for the answer to each of these. */
export type Question =
  | {type: 'lock'; claim: Claim}
  | {type: 'fixture'; name: string}
  | {type: 'collected'; tests: TestInfo[]}
  | {type: 'take'; id: string};

export interface Answers {
  lock: {deadlock?: string};
  fixture: FixtureReply;
  collected: null;
  take: {mine: string[]; theirs: string[]};
}

export interface Answer {
  answerTo: number;
  value: unknown;
}

export interface SerializedError {
  message: string;
  stack?: string | null;
  [field: string]: unknown;
}

export interface JobReply<Result> {
  result?: Result;
  error?: SerializedError;
  /** The job's journal lines, unless it ran alone. */
  journal: string[];
  /** Test ids in the order of `result.testResults`, unless it ran alone. */
  order: string[];
  memory: Memory;
  /** Kinds of handle that this worker's files left open, by file. */
  openHandles: Array<{file: string; kind: string}>;
  /** What tests set `process.exitCode` to. */
  exitCode?: number;
}

export type WorkerMessage =
  | {type: 'begun'}
  | {type: 'ask'; ask: number; question: Question}
  | {type: 'unlock'}
  | {type: 'unwritable'; problem: string}
  | {type: 'case'; event: 'test-case-start' | 'test-case-result'; id: string; payload: unknown};
