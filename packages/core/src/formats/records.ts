import type {z} from 'zod';
import {lazy} from '../system/lazy';
import {UserError} from '../text/errors';
import {parseStored, schemas} from './parse';
import type {Crash, Marker} from './schemas';
import {LIMITS, readLines, readText} from './text-files';

/** Called for damaged input that was skipped. */
export type Warn = (message: string) => void;

const foreignCrashes = lazy(() => require('./foreign-crash') as typeof import('./foreign-crash'));

/** How a record that was cut short begins. A machine that lost power can leave zeros instead. */
const TORN = /^(?:\{\s*(?:"|$)|\0)/;

interface ReadOptions<T> {
  lenient?: boolean;
  /** Returns false for a line that need not be parsed. */
  wanted?: (line: string) => boolean;
  /** Returns a warning about a record that is kept all the same. */
  warningFor?: (record: T) => string | undefined;
}

/**
 * The records of a JSON Lines file. A line cut short by a death is skipped with a warning; any other
 * fault is an error, unless `lenient`.
 */
export function* readRecords<T>(
  path: string,
  schema: z.ZodType<T>,
  warn: Warn,
  {lenient = false, wanted, warningFor}: ReadOptions<T> = {},
): Generator<T> {
  let damaged = 0;
  for (const [line, number] of readLines(path)) {
    if (wanted && !wanted(line)) continue;
    const parsed = parseStored(line, schema);
    if (parsed.problem === undefined) {
      const warning = warningFor?.(parsed.value);
      if (warning) warn(`${path}, line ${number}: ${warning}.`);
      yield parsed.value;
      continue;
    }
    const message = `${path}, line ${number}: ${parsed.problem}.`;
    const torn = TORN.test(line) && parsed.problem.includes('not complete JSON');
    if (parsed.newer || !(torn || lenient)) throw new UserError(message);
    if (damaged++ < 5) warn(`${message} The line was passed over.`);
  }
  if (damaged > 5) warn(`${path}: ${damaged - 5} more damaged lines were passed over.`);
}

export function readCrashLog(path: string, warn: Warn): Crash[] {
  // A title can really hold this character, so a line of our own is kept.
  const warningFor = ({file, test, titlePath}: Crash): string | undefined =>
    [file, test, ...titlePath].join().includes('\ufffd')
      ? 'a name holds U+FFFD, as when the file was not saved as UTF-8'
      : undefined;
  return [...readRecords(path, foreignCrashes().anyCrash, warn, {warningFor})];
}

/** Null for a marker that was created but not yet written. */
export function readMarker(path: string): Marker | null {
  const {text} = readText(path, LIMITS.marker);
  if (text.trim() === '') return null;
  const parsed = parseStored(text, schemas().markerSchema);
  if (parsed.problem === undefined) return parsed.value;
  throw new UserError(`${path}, line 1: ${parsed.problem}.`);
}
