// A file's result as it is stored, and as every report gets it.
import type {TestResult} from '@jest/test-result';
import type {FileReport, Verdict} from '../formats/schemas';
import {THROWN_BYTES} from '../protocol/graph';
import {stackOf} from '../text/errors';
import {crashDetailOf, failureSection, failureText} from '../verdicts/kinds';
import {withPlainDetails} from '../verdicts/stored';

/** The title of a whole file's failure, in formats that have only tests. */
export const FILE_ERROR = 'Test suite failed to run';
const NO_TESTS = 'Your test suite must contain at least one test.';

type Place = Pick<FileReport, 'file' | 'project' | 'spans'>;

/** What reports need of Jest's result for a file, or of the error it failed with instead. */
export function reportOf(place: Place, result: TestResult | undefined, thrown?: unknown): FileReport {
  const start = result?.perfStats.start || (place.spans[0]?.start ?? Date.now());
  const error = errorOf(result, thrown);
  return {
    ...place,
    start,
    end: result?.perfStats.end || (place.spans.at(-1)?.end ?? start),
    tests: result?.testResults ?? [],
    message: result?.failureMessage || (error ?? ''),
    error,
    snapshot: result?.snapshot,
  };
}

/** A file's report from verdicts alone, where Jest never built a result. `at` is the time if it never ran. */
export function fileFrom(
  {file, project, spans}: Place,
  tests: Verdict[],
  thrown: readonly string[],
  at: number,
): FileReport {
  // Each start of Jest under `jest-abort run` meets a file's error again.
  const errors = tests.length + thrown.length === 0 ? [NO_TESTS] : [...new Set(thrown)];
  return {
    file,
    project,
    spans,
    start: spans[0]?.start ?? at,
    end: spans.at(-1)?.end ?? at,
    tests,
    message: failuresText(tests, errors),
    error: errors.length > 0 ? errors.join('\n') : undefined,
  };
}

/** Laid out as Jest would print them, but without code frames. */
export const failuresText = (tests: readonly Verdict[], errors: readonly string[]): string =>
  [
    ...tests.filter(test => test.status === 'failed').map(failureText),
    ...errors.map(error => failureSection(FILE_ERROR, error)),
  ].join('\n');

/** With what its tests threw as JSON of a bounded size. */
export const storable = (report: FileReport): FileReport => ({
  ...report,
  tests: report.tests.map(test =>
    test.failureDetails?.length ? {...withPlainDetails(test, THROWN_BYTES.stored), thrown: undefined} : test,
  ),
});

/** Without those that crashed or hung. */
export const timeOfTests = (tests: readonly Verdict[]): number =>
  tests.reduce((sum, test) => sum + (crashDetailOf(test) ? 0 : (test.duration ?? 0)), 0);

function errorOf(result: TestResult | undefined, thrown: unknown): string | undefined {
  if (!result) return stackOf(thrown);
  if (result.testExecError) return stackOf(result.testExecError);
  // Jest turns these two cases into failures only after it has received the result.
  if (result.testResults.length === 0) return NO_TESTS;
  return result.leaks ? 'Your test suite is leaking memory.' : undefined;
}
