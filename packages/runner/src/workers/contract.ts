import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type {Test, TestRunnerContext} from 'jest-runner';
import type {Evidence} from '#core/causes';
import type {Answer, JobReply, JobSpec, Reach, WorkerMessage} from '#core/protocol';
import type {Project} from '../config/project';
import type {ForcedExits} from '../health/forced-exits';
import type {RunLog} from '../run/run-log';

export interface Job {
  spec: JobSpec;
  test: Test;
  project: Project;
  onMessage: (message: WorkerMessage) => void;
  /** Tells reporters that the file starts, and resolves when they are ready for it. */
  announce: () => Promise<void>;
  /** True while the worker waits for an answer, which is no hang. */
  waiting: () => boolean;
  /** Told of the worker's death at once, before the evidence is read. */
  onDeath: () => void;
}

export type Outcome =
  | {kind: 'replied'; reply: JobReply<TestResult>}
  | {kind: 'died'; evidence: Evidence}
  /** The job used something that only Jest's own process has, and its worker was given up. */
  | {kind: 'reached'; evidence: Evidence; reach: Reach}
  /** The worker was dead before it took the job; the death belongs to its previous file. */
  | {kind: 'died-idle'; evidence: Evidence};

/** Where a slot runs its jobs: a child process, or Jest's own. */
export interface Worker {
  readonly pid: number | undefined;
  /** Whether it got as far as being able to take jobs. */
  readonly started: Promise<boolean>;
  /** What it had open, if it had to be killed at its end. */
  readonly leftOpen?: ForcedExits[number];
  run(job: Job): Promise<Outcome>;
  answer(answer: Answer): void;
  /** Lets the worker exit. Resolves to the evidence if it crashed instead. */
  end(options: {quiet: boolean}): Promise<Evidence | undefined>;
  /** Ends it in the middle of whatever it does: with its exit hooks, or by force. */
  stop(): Promise<void>;
  kill(): Promise<void>;
  /** What it is doing, in words, if it has a job. */
  activity(): string | undefined;
}

/** What all workers of a run have in common. */
export interface WorkerSetting {
  globalConfig: Config.GlobalConfig;
  context: TestRunnerContext;
  /** Stock Jest would have run these tests in its own process. */
  inBand: boolean;
  log: RunLog;
}

/** Deaths during start-up, before any worker has started, that end the run. */
export const STARTUP_TRIES = 3;
