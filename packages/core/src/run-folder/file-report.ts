import type {TestResult} from '@jest/test-result';
import type {FileReport, Span, Verdict} from '../formats/schemas';
import {THROWN_BYTES} from '../protocol/graph';
import {stackOf} from '../text/errors';
import {withPlainDetails} from '../verdicts/stored';

const SPANS = Symbol.for('jest-abort.spans');

/** Attaches where and when a file ran, for our reporter. It is not enumerable, so others see no change. */
export const attachSpans = (result: TestResult, spans: Span[]): void =>
  void Object.defineProperty(result, SPANS, {value: spans});
export const spansOf = (result: TestResult): Span[] => (result as {[SPANS]?: Span[]})[SPANS] ?? [];

/** What reports need of Jest's result for a file, or of the error it failed with instead. */
export function reportOf(
  facts: Pick<FileReport, 'file' | 'project' | 'spans'>,
  result: TestResult | undefined,
  thrown?: unknown,
): FileReport {
  const start = result?.perfStats.start || (facts.spans[0]?.start ?? Date.now());
  const end = result?.perfStats.end || (facts.spans.at(-1)?.end ?? start);
  const error = errorOf(result, thrown);
  const tests = (result?.testResults ?? []).map(test =>
    withPlainDetails(test as Verdict, THROWN_BYTES.stored),
  );
  return {
    ...facts,
    start,
    end,
    tests,
    message: result?.failureMessage || (error ?? ''),
    error,
    snapshot: result?.snapshot,
  };
}

function errorOf(result: TestResult | undefined, thrown: unknown): string | undefined {
  if (!result) return stackOf(thrown);
  if (result.testExecError) return stackOf(result.testExecError);
  // Jest turns these two cases into failures only after it has received the result.
  if (result.testResults.length === 0) return 'Your test suite must contain at least one test.';
  return result.leaks ? 'Your test suite is leaking memory.' : undefined;
}
