import {inspect} from 'node:util';
import type {Circus} from '@jest/types';
import type {TestInfo, Verdict} from '../../core/dist/formats';
import {blankVerdict} from '../../core/dist/verdict-kinds';

/** For the environment alone, which is never shown the result that circus builds. */
export function verdictOf(test: Circus.TestEntry, {titlePath}: TestInfo): Verdict {
  return {
    ...blankVerdict(titlePath, test.errors.length > 0 ? 'failed' : 'passed'),
    duration: test.duration,
    failureMessages: test.errors.map(errorText),
    invocations: test.invocations,
    numPassingAsserts: test.numPassingAsserts,
  };
}

export function errorText(stored: unknown): string {
  const error = (Array.isArray(stored) ? stored[0] : stored) as
    {stack?: unknown; message?: unknown} | null | undefined;
  const text = error?.stack || error?.message;
  return typeof text === 'string' ? text : `thrown: ${inspect(error)}`;
}

/** Whether jest.retryTimes will run this failed test again. */
export function willRetry(test: Circus.TestEntry, state: Circus.State, sandbox: object): boolean {
  let retries = Number((sandbox as Record<symbol, unknown>)[Symbol.for('RETRY_TIMES')]) || 0;
  const byBlock = (state as Partial<Circus.State>).describeRetryOptions;
  for (let block: Circus.DescribeBlock | undefined = test.parent; block; block = block.parent) {
    retries = Math.max(retries, byBlock?.get(block)?.numRetries ?? 0);
  }
  return test.invocations <= retries;
}
