// Makes one result from a file's run and a further one under `retryFailed`.
import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type {FindingOf, Verdict} from '#core/formats';
import {
  crashDetailOf,
  errorOfTry,
  isNotRun,
  type Judged,
  mergeDetails,
  testKeys,
  titlePathOf,
} from '#core/verdicts';
import {extend} from './assemble';
import {fileErrorOf, isOrdinaryFailure, verdictsIn} from './file-result';
import {flakyFinding} from './flaky';
import type {FileResult, StockResult} from './outcome';

export interface Merging {
  globalConfig: Config.GlobalConfig;
  failedIn: FindingOf<'flaky'>['failedIn'];
  /** The run whose snapshots, coverage and console output stand. */
  best: StockResult;
}

/** Only an ordinary failure can change. A pass stands, and so does a crash, which has had its own retries. */
export function mergeTries(
  first: FileResult,
  next: FileResult,
  {globalConfig, failedIn, best}: Merging,
): FileResult {
  const spans = [...first.spans, ...next.spans.map(span => ({...span, retry: true}))];
  const failedFindings = [...first.failedFindings, ...next.failedFindings];
  if (!next.result) return {...first, spans, failedFindings};
  const found = (titlePath: string[], message: string): FindingOf<'flaky'> =>
    flakyFinding(first, titlePath, message, {passedBy: 'retryFailed', failedIn});
  const [error, nextError] = [fileErrorOf(first), fileErrorOf(next)];
  const keys = testKeys(verdictsIn(first));
  const again = new Map(testKeys(verdictsIn(next)).map((key, index) => [key, verdictsIn(next)[index]]));
  const known = new Set(keys);
  const hasNewFailure =
    first.result && [...again].some(([key, test]) => !known.has(key) && test?.status === 'failed');
  const ranThrough =
    !hasNewFailure &&
    nextError === undefined &&
    !verdictsIn(next).some(test => isNotRun(test) || crashDetailOf(test));
  const flaky = [...first.flaky, ...(error !== undefined && ranThrough ? [found([], error)] : [])];
  if (!first.result)
    return {
      ...next,
      spans,
      flaky,
      failedFindings,
      unsent: verdictsIn(next).map(asUnsent),
    };

  const details = mergeDetails(first.details, next.details);
  const changed: Verdict[] = [];
  const tests = verdictsIn(first).map((test, index): Verdict => {
    const key = keys[index] ?? '';
    const retried = again.get(key);
    if (!retried || !isOrdinaryFailure(test) || !(retried.status === 'passed' || isOrdinaryFailure(retried)))
      return test;
    const earlierErrors = [...(first.details.tests[key]?.earlierErrors ?? []), errorOfTry(test)];
    details.tests[key] = {...details.tests[key], earlierErrors};
    if (retried.status === 'passed') flaky.push(found(titlePathOf(test), earlierErrors[0] ?? ''));
    changed.push(asRetryOf(test, retried));
    return changed.at(-1) as Verdict;
  });
  // A test that passes at last may get far enough to break a hook. That try is then no clean pass.
  const stands = error === undefined ? flaky.length > first.flaky.length : !ranThrough;
  const errors = stands ? [nextError ?? error ?? []].flat() : [];
  const base = best.result ?? first.result;
  const empty: TestResult = {
    ...base,
    leaks: base.leaks || first.result.leaks,
    testResults: [],
    testExecError: undefined,
    failureMessage: null,
  };
  const result = extend({result: empty}, tests.map(asUnsent), errors, {...first, globalConfig});
  const failed = tests.filter(({status}) => status === 'failed');
  // Jest's own text shows more of an error than ours can.
  if (
    failed.every(test => changed.includes(test)) &&
    failed.length === next.result.numFailingTests &&
    errors[0] === nextError
  )
    result.failureMessage = next.result.failureMessage;
  // A mismatch in a test whose first pass stands would fail the run.
  result.snapshot = {...base.snapshot, unmatched: failed.length > 0 ? base.snapshot.unmatched : 0};
  const failing = new Set([...failed.map(({fullName}) => fullName), ...(errors.length > 0 ? [null] : [])]);
  const notes = next.notes.filter(({test}) => failing.has(test) || (test === null && failed.length > 0));
  return {
    ...first,
    result,
    spans,
    details,
    flaky,
    notes,
    failedFindings,
    unsent: [...first.unsent, ...changed.map(asUnsent)],
  };
}

const asUnsent = (verdict: Verdict): Judged => ({id: null, verdict});

/** The fields are those that `jest.retryTimes` sets. */
function asRetryOf(before: Verdict, retried: Verdict): Verdict {
  const reasonsOf = ({retryReasons}: Verdict): string[] => (retryReasons as string[] | undefined) ?? [];
  return {
    ...retried,
    invocations: Number(before.invocations ?? 1) + Number(retried.invocations ?? 1),
    retryReasons: [...reasonsOf(before), ...before.failureMessages, ...reasonsOf(retried)],
    // Jest 30 prefers these, which are of one run alone.
    retryMessages: undefined,
  };
}
