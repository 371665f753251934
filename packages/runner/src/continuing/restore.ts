import type {AssertionResult, TestResult} from '@jest/test-result';
import {hasFailed, type Try} from '#core/attempts';
import {NO_PROGRESS} from '#core/recovery';
import type {Coverage} from '#core/stored-coverage';
import {fileKey, relativePath} from '#core/text';
import {countsOf, withoutDetails} from '#core/verdicts';
import type {Assignment} from '../files/assignment';
import {emptyResult, errorsOf, type TryResult} from '../results/try-result';

export const keyOf = ({test, project}: Assignment, rootDir: string): string =>
  fileKey({file: relativePath(rootDir, test.path), project: project.name});

/** A stored try as Jest made it, so that Jest's summary and its reporters cover the whole run. */
export function restore(
  {reason, report, findings}: Try,
  assignment: Assignment,
  coverage?: Coverage,
): TryResult {
  const {tests, error, message, snapshot, start, end} = report;
  const failure = error === undefined ? undefined : {message: '', stack: error};
  const empty = emptyResult(assignment);
  const result: TestResult = {
    ...empty,
    ...coverage,
    testResults: tests.map(withoutDetails) as AssertionResult[],
    testExecError: failure,
    failureMessage: message || null,
    console: report.console as TestResult['console'],
    ...countsOf(tests),
    perfStats: {...empty.perfStats, start, end, runtime: end - start},
    snapshot: snapshot ?? empty.snapshot,
  };
  const made = tests.length > 0 ? {result} : {error: failure};
  return {
    ...made,
    reason,
    report,
    findings,
    errors: errorsOf(made),
    progress: NO_PROGRESS,
    timeouts: [],
    lateErrors: [],
    isPrinted: message !== '' || !hasFailed(report),
    isRestored: true,
  };
}
