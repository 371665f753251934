import type {TestResult} from '@jest/test-result';
import type {Test} from 'jest-runner';
import type {Crash, Position, Span} from '#core/formats';
import type {JobReply, JobSpec, Plan} from '#core/protocol';
import type {Policy, Progress} from '#core/recovery';
import type {Project} from '../config/project';
import type {FileRules} from '../scheduling/rules';

export interface Assignment {
  test: Test;
  project: Project;
  rules?: FileRules;
  /** Where to start, if not with the whole file. */
  start?: Start;
}

export interface Start {
  plan: Plan | null;
  progress?: Progress;
  spans?: Span[];
  /** The file's result, if an earlier Jest process got that far. */
  done?: Pick<JobReply<TestResult>, 'result' | 'error'>;
  linger?: JobSpec['linger'];
}

/** What one chain of jobs made of its file. */
export interface ChainResult {
  progress: Progress;
  /** Set when one job did it all: Jest's own result then goes on untouched. */
  untouched: Start['done'];
  /** The reply of the job that ran most of it, for its coverage and timings. */
  best: JobReply<TestResult> | undefined;
}

/** All that is known of a file once its last job has ended. */
export interface FileOutcome {
  test: Test;
  project: Project;
  /** Relative to the root directory. */
  file: string;
  policy: Policy;
  spans: Span[];
  /** By test id, under --testLocationInResults. Jest gives them even for tests that a job left out. */
  locations: ReadonlyMap<string, Position>;
  chains: readonly ChainResult[];
  idleCrashes: readonly Crash[];
}
