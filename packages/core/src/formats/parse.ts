import type {z} from 'zod';
import {lazy} from '../system/lazy';

export const schemas = lazy(() => require('./schemas') as typeof import('./schemas'));

export type Parsed<T> = {value: T; problem?: undefined} | {problem: string; newer: boolean};

/** Reads one stored JSON value, or says why it cannot be read. */
export function parseStored<T>(text: string, schema: z.ZodType<T>): Parsed<T> {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return {problem: 'it is not complete JSON', newer: false};
  }
  const version = (json as {version?: unknown} | null)?.version;
  if (typeof version === 'number' && version > 1) {
    return {
      problem: `it has format version ${version}, and this jest-abort reads version 1. Upgrade jest-abort`,
      newer: true,
    };
  }
  const parsed = schema.safeParse(json);
  if (parsed.success) return {value: parsed.data};
  const problem = parsed.error.issues
    .slice(0, 3)
    .map(issue => [issue.path.join('.'), issue.message].filter(Boolean).join(': '));
  return {problem: problem.join('; '), newer: false};
}

/** Where JSON.parse failed. V8 gives a position, or quotes the text from ten characters before the fault. */
export function positionOfFault(message: string, text: string): number {
  const [, cut, quoted] = /, (\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON/s.exec(message) ?? [];
  if (quoted !== undefined) return cut ? text.indexOf(quoted) + 10 : 0;
  return Number(/position (\d+)/.exec(message)?.[1] ?? text.length);
}
