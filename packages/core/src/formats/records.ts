import {z} from 'zod';
import {UserError} from '../text/errors';
import {parseStored} from './parse';
import {type Crash, crashSchema, type Marker, markerSchema} from './schemas';
import {LIMITS, readLines, readText} from './text-files';

/** Told of damage that was read past. */
export type Warn = (message: string) => void;

/** A crash log line from another tool. */
const foreignCrash = z.looseObject({file: z.string().min(1), test: z.string().nullable()});
const anyCrash = z.unknown().transform((line, context): Crash => {
  const own = crashSchema.safeParse(line);
  if (own.success) return own.data;
  const {data} = foreignCrash.safeParse(line);
  // Read from a legacy code page, a name would match no test.
  if (data && !`${data.file}${data.test}`.includes('\ufffd')) return completed(data);
  context.addIssue(
    data ? 'it is not valid UTF-8. Save it as UTF-8' : 'a crash needs at least "file" and "test", as text',
  );
  return z.NEVER;
});
/** How a record that was cut short begins. A machine that lost power can leave zeros instead. */
const TORN = /^(?:\{\s*(?:"|$)|\0)/;

interface ReadOptions<T> {
  lenient?: boolean;
  /** Can spare the cost of parsing a line. */
  wanted?: (line: string) => boolean;
  /** What to warn of in a record that is kept. */
  doubt?: (record: T) => string | undefined;
}

/**
 * The records of a JSON Lines file. A line cut short by a death is passed over with a warning; any other
 * fault is an error, unless `lenient`.
 */
export function* readRecords<T>(
  path: string,
  schema: z.ZodType<T>,
  warn: Warn,
  {lenient = false, wanted, doubt}: ReadOptions<T> = {},
): Generator<T> {
  let damaged = 0;
  for (const [line, number] of readLines(path)) {
    if (wanted && !wanted(line)) continue;
    const parsed = parseStored(line, schema);
    if (parsed.problem === undefined) {
      const doubted = doubt?.(parsed.value);
      if (doubted) warn(`${path}, line ${number}: ${doubted}.`);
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
  const doubt = ({file, test, titlePath}: Crash): string | undefined =>
    [file, test, ...titlePath].join().includes('\ufffd')
      ? 'a name holds U+FFFD, as when the file was not saved as UTF-8'
      : undefined;
  return [...readRecords(path, anyCrash, warn, {doubt})];
}

/** Null for a marker that was created but not yet written. */
export function readMarker(path: string): Marker | null {
  const {text} = readText(path, LIMITS.marker);
  if (text.trim() === '') return null;
  const parsed = parseStored(text, markerSchema);
  if (parsed.problem === undefined) return parsed.value;
  throw new UserError(`${path}, line 1: ${parsed.problem}.`);
}

/** Keeps each field of a foreign line that is valid, and fills in the rest. */
function completed(line: z.infer<typeof foreignCrash>): Crash {
  const valid = Object.entries(crashSchema.shape).flatMap(([name, field]) => {
    const parsed = field.safeParse(line[name]);
    return parsed.success && parsed.data !== undefined ? [[name, parsed.data] as const] : [];
  });
  const given = Object.fromEntries(valid) as Partial<Crash>;
  const titlePath = given.titlePath?.length ? given.titlePath : line.test === null ? [] : [line.test];
  return {
    version: 1,
    status: 'crashed',
    runId: '',
    project: '',
    job: null,
    running: [],
    phase: line.test === null ? 'unknown' : 'test',
    startedAt: '',
    crashedAt: '',
    pid: 0,
    workerId: 0,
    gpuId: null,
    attempt: 1,
    durationMs: 0,
    reason: 'The process running it crashed',
    output: '',
    cause: {kind: 'unknown', signal: null, exitCode: null},
    location: null,
    resumed: false,
    earlierFiles: [],
    blamed:
      titlePath.length > 0
        ? {
            kind: 'tests',
            key: `name:${line.test}`,
            tests: [{id: '', titlePath, occurrence: 0}],
            entry: titlePath,
          }
        : {kind: 'entry', key: 'unknown', tests: [], entry: ['(crash in an unknown test)']},
    ...given,
    file: line.file.replaceAll('\\', '/').replace(/^(?:\.\/)+/, ''),
    test: line.test,
    titlePath,
  };
}
