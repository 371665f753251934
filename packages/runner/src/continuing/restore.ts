import type * as JestTestResult from '@jest/test-result';
import type {Coverage} from '#core/stored-coverage';
import type {FileReport} from '#core/formats';
import {requireFromJest} from '#core/internals';
import {relativePath} from '#core/text';
import {countsOf, fileKey, type JobDetails, splitDetails} from '#core/verdicts';
import type {Assignment} from '../files/assignment';
import type {StockResult} from '../results/outcome';

export const keyOf = ({test, project}: Assignment, rootDir: string): string =>
  fileKey({file: relativePath(rootDir, test.path), project: project.name});

/** A stored file's result as Jest made it, so that Jest's summary and reports cover the whole run. */
export function restore(
  {tests: stored, error, message, snapshot, start, end, ms}: FileReport,
  {test, project}: Assignment,
  coverage: Coverage | undefined,
): StockResult & {details: JobDetails} {
  const {tests, details} = splitDetails(stored);
  const failure = error === undefined ? undefined : {message: '', stack: error};
  if (tests.length === 0) return {error: failure, details: {tests: {}, ms}};
  const empty = requireFromJest<typeof JestTestResult>('@jest/test-result').createEmptyTestResult();
  const result: JestTestResult.TestResult = {
    ...empty,
    ...coverage,
    testFilePath: test.path,
    displayName: project.config.displayName,
    testResults: tests as JestTestResult.AssertionResult[],
    testExecError: failure,
    failureMessage: message || null,
    ...countsOf(tests),
    perfStats: {...empty.perfStats, start, end, runtime: end - start},
    snapshot: snapshot ?? empty.snapshot,
  };
  return {result, details: {tests: details, ms}};
}
