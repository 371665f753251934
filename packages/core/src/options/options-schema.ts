// Words what is wrong with an option. This loads zod.
import {inspect} from 'node:util';
import {z} from 'zod';
import {UserError} from '../text/errors';
import {suggestion} from '../text/nearest';
import {fits, type ValueType} from './value-types';

function schemaOf(wanted: ValueType): z.ZodType {
  const error = wanted.expected;
  switch (wanted.type) {
    case 'text':
    case 'boolean':
    case 'size':
    case 'whole':
      return z.unknown().refine(value => fits(value, wanted), {error});
    case 'one-of':
      return z.enum(wanted.values, {error});
    case 'list':
      return z.array(schemaOf(wanted.of), {error}).min(wanted.min ?? 0, {error});
    case 'record':
      return z.record(z.string(), schemaOf(wanted.of), {error});
    case 'any-of':
      return z.union(wanted.types.map(schemaOf), {error});
    case 'object': {
      const fields = Object.entries(wanted.fields).map(([name, field]) => [
        name,
        wanted.required.includes(name) ? schemaOf(field) : schemaOf(field).optional(),
      ]);
      return z.strictObject(Object.fromEntries(fields) as z.ZodRawShape, {error});
    }
  }
}

/** Throws an error that names each wrong option, what was expected and the nearest valid name. */
export function validate<Value extends object>(
  given: unknown,
  wanted: ValueType<Value>,
  source: string,
): Value {
  const parsed = schemaOf(wanted).safeParse(given, {reportInput: true});
  if (parsed.success)
    return Object.fromEntries(
      Object.entries(parsed.data as object).filter(([, value]) => value !== undefined),
    ) as Value;
  const lines = parsed.error.issues.flatMap(issue => describe(issue, wanted));
  throw new UserError([`invalid options in ${source}:`, ...lines].join('\n  '));
}

function namesAt(wanted: ValueType | undefined, path: readonly string[]): string[] {
  if (wanted?.type === 'any-of') return wanted.types.flatMap(type => namesAt(type, path));
  if (wanted?.type === 'list') return path.length > 0 ? namesAt(wanted.of, path.slice(1)) : [];
  if (wanted?.type !== 'object') return [];
  return path.length > 0 ? namesAt(wanted.fields[path[0] ?? ''], path.slice(1)) : Object.keys(wanted.fields);
}

function describe(issue: z.core.$ZodIssue, wanted: ValueType): string[] {
  const path = issue.path.map(String);
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map(
      key => `Unknown option "${[...path, key].join('.')}".${suggestion(key, namesAt(wanted, path), '"')}`,
    );
  const hint =
    issue.code === 'invalid_value' && typeof issue.input === 'string'
      ? suggestion(issue.input, issue.values.map(String), "'")
      : '';
  return [
    `${path.length > 0 ? `Option "${path.join('.')}"` : 'The options'} must be ${issue.message}, but got ${inspect(issue.input)}.${hint}`,
  ];
}
