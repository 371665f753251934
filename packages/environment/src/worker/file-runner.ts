import type {TestResult} from '@jest/test-result';
import type {TestCaseEvent, Configs, JobReply, JobRequest} from '#core/protocol';

export type Ending = Pick<JobReply<TestResult>, 'result' | 'error' | 'exact' | 'variables'>;

/** One of stock Jest's two ways to run a file: in its own process, or in a worker. */
export interface FileRunner {
  /** Stores the project that comes with a job, and returns the configs that the job runs under. */
  receive(request: JobRequest): Configs;
  run(request: JobRequest): Promise<TestResult>;
  /** These put what a file did into the form in which reporters would get it. */
  packCase(event: TestCaseEvent): TestCaseEvent;
  packEnding(ending: Ending): Ending;
  /** No further job will come. */
  end(): void;
}
