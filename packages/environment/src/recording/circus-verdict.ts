import {inspect} from 'node:util';
import type {Circus} from '@jest/types';
import type {TestInfo, Verdict} from '#core/formats';
import {blankVerdict} from '#core/verdicts';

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
