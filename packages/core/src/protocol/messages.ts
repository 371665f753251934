// The messages between the runner and its workers.
import type {Config} from '@jest/types';
import type {StateChange} from '../findings/changed-state';
import type {Finding} from '../findings/kinds';
import type {Memory, Origin, PhaseTimes, TestDetail, TestInfo} from '../formats/schemas';
import type {FixtureReply} from './bridge';
import type {Graph} from './graph';
import type {JobInputs, TransformLog} from './inputs';
import type {Plan} from './plan';
import type {VariableChanges} from './variables';

/**
 * The pipes that a worker inherits, after the standard ones and jest-worker's. Jobs do not go through
 * jest-worker's channel, because a test can close it, and in-band a test must not see one.
 */
export const FD = {monitor: 4, fromWorker: 5, toWorker: 6} as const;

/** Written to stdout and stderr around output that the runner should keep but not print. */
export const MUTE = {on: '\0jest-abort:mute\0', off: '\0jest-abort:unmute\0'};

/** Holds the id of the job that started a process. */
export const JOB_VARIABLE = 'JEST_ABORT_JOB';
/** Names the file through which `jest-abort diagnose` tells the runner what to run. */
export const EXPERIMENT_VARIABLE = 'JEST_ABORT_EXPERIMENT';

/** Names the folder through which Jest reaches the `jest-abort run` above it. */
export const SUPERVISOR_VARIABLE = 'JEST_ABORT_SUPERVISOR';

/** The sequencer's digest of which shard runs what. Shards that disagree on it have missed or repeated files. */
export const PARTITION_VARIABLE = 'JEST_ABORT_PARTITION';

/** The numbers of the shards that get no file, with commas between. */
export const EMPTY_SHARDS_VARIABLE = 'JEST_ABORT_EMPTY_SHARDS';

/**
 * The four ways in which a file runs.
 * - `parallel-worker`: in a worker of ours, where stock Jest would have used one of its own.
 * - `in-band-worker`: in a worker of ours that imitates Jest's main process, where stock Jest would have run in-band.
 * - `main-process`: under our runner, but in Jest's main process, so a crash ends the run.
 * - `standalone`: under another runner. It is recorded, and nothing more.
 */
export type RunMode = WorkerMode | 'main-process' | 'standalone';
export type WorkerMode = 'parallel-worker' | 'in-band-worker';

/** What an in-band worker copies from Jest's main process. */
export interface MainProcessInfo {
  argv: string[];
  /** Absent unless it was changed. */
  title?: string;
  /** What has been set since that process started, and so came too late to change how Node starts. */
  variables: VariableChanges;
  /** The size of stdout and of stderr, where each is a terminal. */
  terminals: Array<{columns: number; rows: number} | null>;
}

/** What a process has to know before it loads Jest. */
export type Boot = {jestCore: string} & (
  {mode: 'parallel-worker'} | {mode: 'in-band-worker'; mainProcess: MainProcessInfo}
);

export interface WarmUp {
  boot: Boot;
  /** Modules to preload while the worker has no job. */
  transformers: string[];
}

export interface WorkerSetup {
  boot: Boot;
  runId: string;
  workerId: number;
  markerFile?: string;
  /** Absent when the state folder could not be written. */
  files?: {marker: string; journal: string};
  /** Set here because a spare or an in-band worker was started without it. */
  env: NodeJS.ProcessEnv;
  /** Send marker and journal down the `fromWorker` pipe too, because files were found damaged. */
  mirror: boolean;
}

/** The names of the properties that `globalThis` and `process` have in a new process. */
export type OwnNames = Record<'globalThis' | 'process', string[]>;

export interface Configs {
  config: Config.ProjectConfig;
  globalConfig: Config.GlobalConfig;
}

/** What a file would find in Jest's own process. An in-band worker waits for this at the start of each job. */
export interface SharedState {
  variables: VariableChanges;
  /** The properties of `globalThis` and of `process` that a new process lacks. */
  additions: Array<{owner: keyof OwnNames; name: string; value: Graph}>;
}

export interface JobRequest {
  job: JobSpec;
  projectId: string;
  /** Sent with a worker's first job in each project. In-band the configs come as a graph. */
  project?: {moduleMap: unknown; configs: Configs | Graph};
  context: {changedFiles?: string[]; sourcesRelatedToTestsInChangedFiles?: string[]};
}

/** All that the runner sends to a worker. */
export type RunnerMessage =
  | {type: 'job'; request: JobRequest}
  | {type: 'answer'; answer: Answer}
  /** Exit at once if `now`, or else when nothing is left to do. */
  | {type: 'end'; now: boolean; patienceMs?: number}
  /** Asks for `live-memory`. */
  | {type: 'explain-leak'};

export interface JobSpec {
  id: string;
  testPath: string;
  /** Relative to the root directory. */
  file: string;
  project: string;
  rootDir?: string;
  displayName?: string;
  plan: Plan;
  /** The only job of its file so far: it saves snapshots and sends each test's events to reporters as it goes. */
  isOnlyJob: boolean;
  /** Under `retryFailed`, which retry of the file it belongs to. */
  retry?: number;
  /** How long to wait for work that the tests left behind: after the last of them, or after the file's end. */
  linger?: {ms: number; afterFile: boolean};
  workerCount?: number;
  /** For a split file: ask which tests to run, and take many or only one. */
  takes?: 'many' | 'single';
  /** A plugin has a `collected` hook, so the worker sends the list of the file's tests. */
  listsTests?: boolean;
  hasFixtures?: boolean;
  /** The full names of the tests that a quarantine skips. */
  skipped?: string[];
  /** False under `speedUps: 'off'`. */
  speedUps?: boolean;
  /** The kinds of finding to look for. A late error is looked for only where it is not to be a crash. */
  probes?: Array<Finding['kind']>;
  /** Set if a later run may keep its result. Its inputs are then recorded, and the work that it leaves running. */
  recordsInputs?: TransformLog;
  /** For `diagnose`: mark the file's sandbox, or write a heap snapshot after the file. */
  heap?: {mark?: boolean; snapshot?: string};
  /** Tests that have run before. What they and the file's imports print is not passed on again. */
  repeats?: string[];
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
  /** In-band, exact copies of the file's error and of each test's `failureDetails`. */
  exact?: {error?: Graph; failureDetails?: Graph[]};
  /** The job's journal lines, unless it ran alone. */
  journal: string[];
  /** The id of each test in `result.testResults`. Empty for one that is not known. */
  order: string[];
  /** Who started the errors that came from an earlier file's work. Null where that is only possible. */
  lateErrors: Array<Origin | null>;
  /** A timer, a handle or a request of this file is still pending. */
  leftWork?: boolean;
  /** The plan could not be followed in this Jest, so the job ran the whole file, as a first job does. */
  ignoredPlan?: boolean;
  details: {tests: Record<string, TestDetail>; ms?: PhaseTimes};
  memory: Memory;
  inputs?: JobInputs;
  /** The heap without its garbage, if it is so full that this was measured. */
  liveHeap?: number;
  /** The heap and its Buffers, garbage included. */
  managedMemory?: number;
  /** The worker's files that have a handle open. */
  openFiles: Array<{file: string; project: string}>;
  /** What tests set `process.exitCode` to. */
  exitCode?: number;
  /** In-band, what the job changed. */
  variables?: VariableChanges;
}

/** What a worker sends about the job that it is running. */
export type JobMessage =
  | {type: 'begun'}
  | {type: 'ask'; ask: number; question: Question}
  | {type: 'unlock'}
  | TestCaseEvent
  | JestChange;

/** A private part of Jest is not as we expect it. */
export interface JestChange {
  type: 'jest-changed';
  part: 'tree' | 'snapshots';
  missing: string[];
}

export interface TestCaseEvent {
  type: 'case';
  event: 'test-case-start' | 'test-case-result';
  id: string;
  payload: {failureDetails?: unknown[]};
  /** In-band, an exact copy of `failureDetails`. */
  exact?: Graph;
}

/** A test has used a value that exists only in Jest's main process. */
export interface LiveValueUse {
  /** The name of what was used. */
  path: string;
  /** The project's environment or a setup file used it, so every file would. */
  everyFile: boolean;
}

/** All that a worker sends to the runner. */
export type WorkerMessage<Result> =
  | JobMessage
  | {type: 'reply'; reply: JobReply<Result>}
  | {type: 'unwritable'; problem: string}
  | {type: 'finding'; finding: Finding}
  | ({type: 'address'} & AddressUse)
  /** After `end`: what keeps the process from exiting. A later list replaces an earlier one. */
  | {type: 'open-handles'; findings: Finding[]}
  | ({type: 'live-memory'} & LiveMemory)
  /** The job used something that only Jest's own process has, and the worker is ending. */
  | ({type: 'needs-main-process'} & LiveValueUse)
  /** The process is exiting without a crash, by itself or on request. */
  | {type: 'exiting'};

/** The job has `connected` to an address, `listened` on it or was `refused` that, or a server has `closed`. */
export interface AddressUse {
  what: 'connected' | 'listened' | 'refused' | 'closed';
  /** `host:port`, `port 3000` for a server, or the path of a Unix socket. */
  address: string;
  at: number;
}

/** A worker's `managedMemory` after a collection, and what each of its files has left changed. */
export interface LiveMemory {
  bytes: number;
  shared: StateChange[];
}

/** What the monitor thread reports about a worker that seems stuck. */
export interface StackSample {
  stack: string;
  debugged: boolean;
}

/** The class of the object by which `diagnose` finds a finished file's sandbox in a heap snapshot. */
export const SANDBOX_MARK = 'JestAbortSandboxMark';
