import type {AssertionResult, TestResult} from '@jest/test-result';
import {hasFailed, type Try} from '#core/attempts';
import type {Finding} from '#core/findings';
import type {FileReport} from '#core/formats';
import {NO_PROGRESS} from '#core/recovery';
import type {Coverage} from '#core/stored-coverage';
import {fileKey, relativePath, UserError} from '#core/text';
import {countsOf, withoutDetails} from '#core/verdicts';
import type {Assignment} from '../files/assignment';
import type {Change, Row} from '../inputs/questions';
import {emptyResult, errorsOf, type TryResult} from '../results/try-result';

/** An earlier pass whose inputs are unchanged. */
export interface Keepable {
  report: FileReport;
  coverage?: Coverage;
  findings?: readonly Finding[];
  rows: () => Row[];
  /** When it passed. */
  at: string;
}

/** That, or why the file has to run. */
export type Reusable = Keepable | Change;

export function refuse(damage: string): never {
  throw new UserError(damage.replace(' The line was passed over.', ''));
}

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
