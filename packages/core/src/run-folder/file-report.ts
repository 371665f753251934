import type {TestResult} from '@jest/test-result';
import type {FileReport, Span, Verdict} from '../formats/schemas';
import {THROWN_BYTES} from '../protocol/graph';
import {stackOf} from '../text/errors';
import {type JobDetails, withDetails} from '../verdicts/details';
import {crashDetailOf} from '../verdicts/kinds';
import {withPlainDetails} from '../verdicts/stored';

const FACTS = Symbol.for('jest-abort.facts');

/** What the runner knows of a file, and Jest's result has no place for. */
export interface FileFacts extends Pick<FileReport, 'spans' | 'kept' | 'command'> {
  /** The runner tells apart two projects of one name. */
  project?: string;
  details: JobDetails;
}

/** For our reporter. Jest makes the result of a file that failed to load from its error, so that can carry them too. */
export const attachFacts = (resultOrError: object, facts: FileFacts): void =>
  // Not enumerable, so others see no change.
  void Object.defineProperty(resultOrError, FACTS, {value: facts, configurable: true});

export function factsOf(result: TestResult): FileFacts {
  const [own, ofError] = [result, result.testExecError] as Array<{[FACTS]?: FileFacts} | undefined>;
  return own?.[FACTS] ?? ofError?.[FACTS] ?? {spans: [], details: {tests: {}}};
}

/** What reports need of Jest's result for a file, or of the error it failed with instead. */
export function reportOf(
  {details, ...facts}: FileFacts & Pick<FileReport, 'file' | 'project'>,
  result: TestResult | undefined,
  thrown?: unknown,
): FileReport {
  const start = result?.perfStats.start || (facts.spans[0]?.start ?? Date.now());
  const end = result?.perfStats.end || (firstRuns(facts.spans).at(-1)?.end ?? start);
  const error = errorOf(result, thrown);
  const tests = (result?.testResults ?? []).map(test =>
    withPlainDetails(test as Verdict, THROWN_BYTES.stored),
  );
  return {
    ...facts,
    start,
    end,
    // One of several jobs ran only some of the tests.
    ms:
      details.ms && firstRuns(facts.spans).length > 1
        ? {...details.ms, tests: timeOfTests(tests)}
        : details.ms,
    tests: withDetails(tests, details),
    message: result?.failureMessage || (error ?? ''),
    error,
    snapshot: result?.snapshot,
  };
}

export const firstRuns = (spans: readonly Span[]): Span[] => spans.filter(({retry}) => !retry);

/** Without those that crashed or hung. */
export const timeOfTests = (tests: readonly Verdict[]): number =>
  tests.reduce((sum, test) => sum + (crashDetailOf(test) ? 0 : (test.duration ?? 0)), 0);

function errorOf(result: TestResult | undefined, thrown: unknown): string | undefined {
  if (!result) return stackOf(thrown);
  if (result.testExecError) return stackOf(result.testExecError);
  // Jest turns these two cases into failures only after it has received the result.
  if (result.testResults.length === 0) return 'Your test suite must contain at least one test.';
  return result.leaks ? 'Your test suite is leaking memory.' : undefined;
}
