// The hooks a plugin module may export. Each may be async.
import type {Cause, Crash, Phase} from '../formats/schemas';
import type {WorkerInfo} from '../protocol/bridge';

type Answer<T> = T | undefined | void | Promise<T | undefined | void>;

export interface TestFile {
  /** Relative to the root directory. */
  file: string;
  project: string;
}

export interface CrashEvent
  extends
    TestFile,
    Pick<Crash, 'stack' | 'call' | 'addons' | 'node' | 'allocations' | 'origin' | 'timedOut' | 'dump'> {
  /** The full name, or null when no test was running. */
  test: string | null;
  titlePath: string[];
  phase: Phase;
  cause: Cause;
  /** 1 for the first crash of this test. */
  attempt: number;
  workerId: number;
  output: string;
  /** The first paragraph of the failure message. Assign to it to change it. */
  message: string;
}

export interface Plugin {
  /** Returns how many workers to use instead of `count`. */
  workerCount?: (event: {count: number; files: TestFile[]}) => Answer<number>;
  runStart?: (event: {runId: string; count: number; files: TestFile[]}) => Answer<void>;
  /** Before each process is started. What it returns is added to the worker's own `env` and `execArgv`. */
  configureWorker?: (
    event: WorkerInfo & {project: string},
  ) => Answer<{env?: Record<string, string>; execArgv?: string[]}>;
  workerReady?: (event: WorkerInfo & {pid: number}) => Answer<void>;
  /** `cause` is null for a worker that was done, or was ended by the runner. */
  workerDown?: (event: WorkerInfo & {pid: number; cause: Cause | null}) => Answer<void>;
  /** Once for each file, before its first test. */
  collected?: (
    event: TestFile & {tests: Array<{name: string; titlePath: string[]; skipped: boolean}>},
  ) => Answer<void>;
  /** Returns which of `jobs` the worker takes next. They are the ones that may start now, in Jest's order. */
  next?: (event: {workerId: number; jobs: TestFile[]}) => Answer<TestFile>;
  crash?: (event: CrashEvent) => Answer<'retry' | 'fail' | 'skip'>;
}
