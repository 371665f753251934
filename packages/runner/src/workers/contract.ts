import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type {Test, TestRunnerContext} from 'jest-runner';
import type {Evidence} from '#core/causes';
import type {Finding} from '#core/findings';
import type {JournalRecord} from '#core/formats';
import type {Answer, JobMessage, JobReply, JobSpec, LiveMemory, LiveValueUse} from '#core/protocol';
import type {Project} from '../config/project';
import type {Neighbours} from '../health/neighbours';
import type {Consulted} from '../inputs/consulted';
import type {RunLog} from '../run-state/run-log';

export interface Job {
  spec: JobSpec;
  test: Test;
  project: Project;
  onMessage: (message: JobMessage) => void;
  /** Emits the file's start to reporters, and resolves when they have handled it. */
  announce: () => Promise<void>;
  /** True while the worker waits for an answer, which is no hang. */
  waiting: () => boolean;
}

export type Outcome =
  | {kind: 'replied'; reply: JobReply<TestResult>; consulted?: Consulted}
  | {kind: 'died'; evidence: Evidence}
  /** The job used something that only Jest's own process has, and its worker was given up. */
  | {kind: 'needs-main-process'; evidence: Evidence; use: LiveValueUse}
  /** The worker was dead before it took the job; the death belongs to its previous file. */
  | {kind: 'died-idle'; evidence: Evidence};

export const recordsOf = (outcome: Outcome): readonly JournalRecord[] =>
  outcome.kind === 'replied'
    ? outcome.reply.journal.map(line => JSON.parse(line) as JournalRecord)
    : outcome.evidence.records;

/**
 * How a worker is ended, from gentle to harsh.
 * - `finish`: no job is left. What tests left open gets as long as under stock Jest.
 * - `replace`: another worker takes over, so nothing that tests left open is waited for.
 * - `stop`: the run is ending early. It exits in the middle of its job, with its exit hooks.
 * - `kill`: SIGKILL.
 */
export type EndMode = 'finish' | 'replace' | 'stop' | 'kill';

export interface Ended {
  /** Set if it crashed instead of exiting. */
  evidence?: Evidence;
  /** It did not exit by itself. */
  forced?: boolean;
  /** What kept it from exiting, or would have. */
  openHandles?: Finding[];
}

/** Where a slot runs its jobs: a child process, or Jest's main process. */
export interface Worker {
  readonly pid: number | undefined;
  /** Whether it got as far as being able to take jobs. */
  readonly started: Promise<boolean>;
  /** Its resident memory as last seen, or 0. */
  readonly rss: number;
  /** Collects its garbage first. Undefined if it does not answer. */
  liveMemory(): Promise<LiveMemory | undefined>;
  run(job: Job): Promise<Outcome>;
  answer(answer: Answer): void;
  end(how: EndMode): Promise<Ended>;
  /** What it is doing, in words, if it has a job. */
  activity(): string | undefined;
}

/** What all workers of a run have in common. */
export interface WorkerSetting {
  globalConfig: Config.GlobalConfig;
  context: TestRunnerContext;
  log: RunLog;
  neighbours: Neighbours;
}

/** Deaths during start-up, before any worker has started, that end the run. */
export const STARTUP_TRIES = 3;
