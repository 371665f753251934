import type {TestResult} from '@jest/test-result';
import type {Test} from 'jest-runner';
import type {Crash, Finding, FindingOf, Position, Span} from '#core/formats';
import type {JobReply} from '#core/protocol';
import type {Policy, Progress} from '#core/recovery';
import type {JobDetails, Judged} from '#core/verdicts';
import type {Project} from '../config/project';
import type {Note} from './failure-notes';

/** A file's result as Jest itself made it, or the error that it threw instead. */
export type StockResult = Pick<JobReply<TestResult>, 'result' | 'error'>;

/** What one chain of jobs made of its file. */
export interface ChainResult {
  progress: Progress;
  /** Set when one job did it all: Jest's own result is then passed on as it is. */
  stockResult: StockResult | undefined;
  /** The reply of the job that ran most of it, for its coverage and timings. */
  fullestReply: JobReply<TestResult> | undefined;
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
  /** Findings that explain a failure, and findings that are one. */
  notes: readonly Note[];
  failedFindings: readonly Finding[];
  details: JobDetails;
  /** Set if an earlier Jest process made the result. */
  restored: Restored | undefined;
}

/** `kept` is for a result from the run that this one continues, and `findings` are that run's. */
export interface Restored {
  kept?: true;
  findings: readonly Finding[];
}

/** A file's result before it goes to Jest. A further run, or an entry for a finding, may still change it. */
export interface FileResult
  extends StockResult, Omit<FileOutcome, 'chains' | 'idleCrashes' | 'policy' | 'locations'> {
  /** The tests whose events reporters may not have had. */
  unsent: readonly Judged[];
  flaky: ReadonlyArray<FindingOf<'flaky'>>;
}
