import {inspect} from 'node:util';
import {z} from 'zod';
import {UserError} from '../text/errors';
import {nearest} from '../text/nearest';
import type {Options} from './defaults';
import {bytesOf, type Kind, SCALARS} from './scalars';

const text = (what: string): z.ZodString => z.string({error: what}).min(1, {error: what});
const whole = (min: number): z.ZodType<number> => {
  const error = `a whole number of ${min} or more`;
  return z.int({error}).min(min, {error});
};
const oneOf = <const Values extends string[]>(...values: Values): z.ZodType<Values[number]> =>
  z.enum(values, {error: `one of ${values.map(value => `'${value}'`).join(', ')}`});

function schemaOf(kind: Kind): z.ZodType {
  if (kind.type === 'text') return text(kind.what);
  if (kind.type === 'group') return z.strictObject(shapeOf(kind.kinds), {error: 'an object'}).partial();
  if (kind.type === 'size')
    return z.unknown().refine(size => bytesOf(size) !== undefined, {
      error: "a size of 1 MB or more, in bytes or such as '8GB'",
    });
  return kind.type === 'whole' ? whole(kind.min) : oneOf(...kind.values);
}

const shapeOf = <Name extends string>(kinds: Record<Name, Kind>): Record<Name, z.ZodType> =>
  Object.fromEntries(Object.entries<Kind>(kinds).map(([name, kind]) => [name, schemaOf(kind)])) as never;

const lockShape = {name: text('a name'), max: whole(1).optional()};
const lock = z.union([text('a name'), z.strictObject(lockShape)]);
const ruleShape = {
  files: z.union([text('a glob'), z.array(text('a glob')).min(1)], {error: 'a glob or a list of globs'}),
  lock: z
    .union([lock, z.array(lock)], {error: 'a name, {name, max} with max of 1 or more, or a list of those'})
    .optional(),
  exclusive: z.boolean({error: 'true or false'}).optional(),
  group: text('a name').optional(),
  split: oneOf('test', 'describe').optional(),
};
const shape = {
  ...shapeOf(SCALARS),
  execArgv: z.array(text('a Node flag'), {error: 'a list of Node flags'}),
  schedule: z.array(z.strictObject(ruleShape, {error: 'a rule such as {files, lock}'}), {
    error: 'a list of rules',
  }),
  fixtures: z.record(z.string(), text('a module path'), {error: 'an object of module paths by name'}),
} satisfies Record<keyof Options, z.ZodType>;
const schema = z.strictObject(shape, {error: 'an object'}).partial();

export function validate(given: unknown, source: string): Partial<Options> {
  const namesAt = (path: string[]): string[] =>
    Object.keys(
      path.length === 0
        ? shape
        : path[0] === 'findings'
          ? SCALARS.findings.kinds
          : path.includes('lock')
            ? lockShape
            : ruleShape,
    );
  return Object.fromEntries(
    Object.entries(checkOptions(schema, given, source, namesAt)).filter(([, value]) => value !== undefined),
  );
}

export function checkScalars(given: unknown, kinds: Record<string, Kind>, source: string): object {
  const wanted = z.strictObject(shapeOf(kinds), {error: 'an object'}).partial();
  return checkOptions(wanted, given, source, () => Object.keys(kinds));
}

type NamesAt = (path: string[]) => readonly string[];

/** Throws an error that names each wrong option, what was expected and the nearest valid name. */
function checkOptions<T>(wanted: z.ZodType<T>, given: unknown, source: string, namesAt: NamesAt): T {
  const parsed = wanted.safeParse(given, {reportInput: true});
  if (parsed.success) return parsed.data;
  const lines = parsed.error.issues.flatMap(issue => describe(issue, namesAt));
  throw new UserError([`invalid options in ${source}:`, ...lines].join('\n  '));
}

function describe(issue: z.core.$ZodIssue, namesAt: NamesAt): string[] {
  const path = issue.path.map(String);
  if (issue.code === 'unrecognized_keys') {
    return issue.keys.map(
      key => `Unknown option "${[...path, key].join('.')}". Did you mean "${nearest(key, namesAt(path))}"?`,
    );
  }
  const hint =
    issue.code === 'invalid_value' && typeof issue.input === 'string'
      ? ` Did you mean '${nearest(issue.input, issue.values.map(String))}'?`
      : '';
  return [
    `${path.length > 0 ? `Option "${path.join('.')}"` : 'The options'} must be ${issue.message}, but got ${inspect(issue.input)}.${hint}`,
  ];
}
