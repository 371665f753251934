import type {TestResult} from '@jest/test-result';
import type {Test} from 'jest-runner';
import type {Evidence} from '../../core/dist/blame';
import type {Answer, JobReply, JobSpec, WorkerMessage} from '../../core/dist/protocol';
import type {Project} from './project';

export interface Job {
  spec: JobSpec;
  test: Test;
  project: Project;
  onMessage: (message: WorkerMessage) => void;
  /** True while the worker waits for an answer, which is no hang. */
  waiting: () => boolean;
}

export type Outcome =
  | {kind: 'replied'; reply: JobReply<TestResult>}
  | {kind: 'died'; evidence: Evidence}
  /** The worker was dead before it took the job; the death belongs to its previous file. */
  | {kind: 'died-idle'; evidence: Evidence};

/** Where a slot runs its jobs: a child process, or Jest's own. */
export interface Worker {
  readonly pid: number | undefined;
  /** Whether it got as far as being able to take jobs. */
  readonly started: Promise<boolean>;
  run(job: Job): Promise<Outcome>;
  answer(answer: Answer): void;
  /** Lets the worker exit. Resolves to the evidence if it crashed instead. */
  end(options: {quiet: boolean}): Promise<Evidence | undefined>;
  kill(): Promise<void>;
  /** What it is doing, in words, if it has a job. */
  activity(): string | undefined;
}
