// Relies on where circus keeps the count from jest.retryTimes.
import type {Circus} from '@jest/types';

/** Whether jest.retryTimes will run this failed test again. */
export function willRetry(test: Circus.TestEntry, state: Circus.State, sandbox: object): boolean {
  let retries = Number((sandbox as Record<symbol, unknown>)[Symbol.for('RETRY_TIMES')]) || 0;
  const byBlock = (state as Partial<Circus.State>).describeRetryOptions;
  for (let block: Circus.DescribeBlock | undefined = test.parent; block; block = block.parent) {
    retries = Math.max(retries, byBlock?.get(block)?.numRetries ?? 0);
  }
  return test.invocations <= retries;
}
