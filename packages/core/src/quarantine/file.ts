// The quarantine file, which people also edit by hand.
import {posix} from 'node:path';
import {z} from 'zod';
import {positionOfFault} from '../formats/parse';
import {quarantineEntry, type QuarantineEntry} from '../formats/schemas';
import {LIMITS, lineAt, readText} from '../formats/text-files';
import {groupBy} from '../system/group-by';
import {messageOf, UserError} from '../text/errors';
import {suggestion} from '../text/nearest';
import {clip, oneLine} from '../text/plain';

const FIELDS = Object.keys(quarantineEntry.shape);
const required = (what: string): {error: string} => ({error: `must be ${what}`});
const text = (what: string): z.ZodString => z.string(required(what)).regex(/\S/, required(what));

const entrySchema = z.strictObject(
  {
    file: text("the test file's path").transform(path =>
      posix.normalize(
        path
          .trim()
          .replaceAll('\\', '/')
          .replace(/^<rootDir>\//, ''),
      ),
    ),
    project: z.string(required("a project's name")).optional(),
    test: text("the test's full name"),
    until: z.iso.date(required('a date as YYYY-MM-DD, such as 2027-01-31')),
    mode: z.enum(['run', 'skip'], required('"run" or "skip"')).optional(),
    owner: z.string(required('text')).optional(),
    reason: z.string(required('text')).optional(),
  },
  required('an object'),
);
const fileSchema = z.strictObject(
  {
    version: z.literal(1, required('1, which is all that this jest-abort reads')),
    tests: z.array(entrySchema, required('a list')),
  },
  required('an object with "version" and "tests"'),
);

/** Throws an error that names each wrong entry. */
export function readQuarantine(path: string): QuarantineEntry[] {
  const json = parseJson(path);
  const parsed = fileSchema.safeParse(json, {reportInput: true});
  const problems = parsed.success
    ? repeatsIn(parsed.data.tests)
    : parsed.error.issues.flatMap(issue => describe(issue, json));
  if (!parsed.success || problems.length > 0)
    throw new UserError(
      [`the quarantine file ${path} is not valid:`, ...problems.slice(0, 20).map(oneLine)].join('\n  '),
    );
  return parsed.data.tests;
}

/** Throws if `entry` would make the file invalid. */
export function checkEntry(entry: QuarantineEntry): void {
  const [issue] = entrySchema.safeParse(entry).error?.issues ?? [];
  if (issue) throw new UserError(`${issue.path.join()} ${issue.message}.`);
}

/** Sorted, with one line for each entry, so that changes merge well. */
export function quarantineText(entries: readonly QuarantineEntry[]): string {
  const lines = entries
    .toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))
    .map(
      entry =>
        `    ${JSON.stringify(entry, FIELDS, 1)
          .replace(/^\{\n /, '{')
          .replace(/\n\}$/, '}')
          .replaceAll('\n', '')}`,
    );
  return `{\n  "version": 1,\n  "tests": [${lines.length > 0 ? `\n${lines.join(',\n')}\n  ` : ''}]\n}\n`;
}

const keyOf = ({file, project = '\0', test}: QuarantineEntry): string => [file, test, project].join('\0');

function parseJson(path: string): unknown {
  const {text} = readText(path, LIMITS.marker);
  try {
    return JSON.parse(text);
  } catch (error) {
    const line = lineAt(text, positionOfFault(messageOf(error), text));
    const near = clip(text.split('\n')[line - 1]?.trim() ?? '', 200);
    throw new UserError(
      oneLine(
        `the quarantine file ${path} is not valid JSON. Line ${line}: ${messageOf(error)}${near && `, in: ${near}`}`,
      ),
    );
  }
}

function repeatsIn(entries: readonly QuarantineEntry[]): string[] {
  return [...groupBy([...entries.entries()], ([, entry]) => keyOf(entry)).values()].flatMap(same =>
    same
      .slice(1)
      .map(([index, {test}]) => `Entry ${index + 1} ("${test}") repeats entry ${(same[0]?.[0] ?? 0) + 1}.`),
  );
}

function describe(issue: z.core.$ZodIssue, json: unknown): string[] {
  const [top, index, field] = issue.path as [string?, number?, string?];
  const test =
    index === undefined ? undefined : (json as {tests: Array<{test?: unknown} | null>}).tests[index]?.test;
  const entry =
    index === undefined
      ? ''
      : `Entry ${index + 1}${typeof test === 'string' ? ` ("${clip(test, 200)}")` : ''}: `;
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map(
      key => `${entry}"${key}" is no field.${suggestion(key, entry ? FIELDS : ['version', 'tests'])}`,
    );
  const name = index === undefined ? top : field;
  const got = issue.input === undefined ? 'it is missing' : `it is ${clip(JSON.stringify(issue.input), 200)}`;
  return [`${entry}${name ? `"${name}"` : 'it'} ${issue.message}, but ${got}.`];
}
