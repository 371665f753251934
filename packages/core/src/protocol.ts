// What the runner and its workers say to each other.
import type {Memory} from './formats';
import type {Plan} from './plan';

/** Descriptors a worker inherits. Open ones keep working whatever a test does to the state folder. */
export const FD = {sentinel: 4, spill: 5, marker: 6, journal: 7} as const;

/** Names the file through which `jest-abort diagnose` tells the runner what to run. */
export const EXPERIMENT_VARIABLE = 'JEST_ABORT_EXPERIMENT';

/** Names the folder through which Jest reaches the `jest-abort run` above it. */
export const SUPERVISOR_VARIABLE = 'JEST_ABORT_SUPERVISOR';

export interface WorkerSetup {
  jestCore: string;
  runId: string;
  workerId: number;
  markerFile?: string;
  /** False when the state folder could not be written. */
  hasFiles: boolean;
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
  | {type: 'unwritable'; problem: string}
  | {type: 'case'; event: 'test-case-start' | 'test-case-result'; id: string; payload: unknown};
