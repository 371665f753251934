// What an option accepts. Plain data, so that a valid value is accepted without loading zod.
export type ValueType<Value = unknown> = {
  /** Follows "must be" in an error message. */
  expected: string;
  /** Only carries the type. */
  value?: Value;
} & (
  | {type: 'text' | 'size' | 'boolean'}
  | {type: 'whole'; min: number}
  | {type: 'one-of'; values: readonly string[]}
  | {type: 'list' | 'record'; of: ValueType; min?: number}
  | {type: 'any-of'; types: readonly ValueType[]}
  | {type: 'object'; fields: Record<string, ValueType>; required: readonly string[]}
);

export const aText = (expected: string): ValueType<string> => ({type: 'text', expected});
export const aBoolean: ValueType<boolean> = {type: 'boolean', expected: 'true or false'};
export const aSize: ValueType<number | string> = {
  type: 'size',
  expected: "a size of 1 MB or more, in bytes or such as '8GB'",
};
export const aWhole = (min: number): ValueType<number> => ({
  type: 'whole',
  min,
  expected: `a whole number of ${min} or more`,
});
export const oneOf = <const Value extends string>(...values: Value[]): ValueType<Value> => ({
  type: 'one-of',
  values,
  expected: `one of ${values.map(value => `'${value}'`).join(', ')}`,
});
export const aList = <Item>(of: ValueType<Item>, expected: string, min = 0): ValueType<Item[]> => ({
  type: 'list',
  of,
  expected,
  min,
});
export const aRecord = <Item>(of: ValueType<Item>, expected: string): ValueType<Record<string, Item>> => ({
  type: 'record',
  of,
  expected,
});
export const anyOf = <Value>(types: ReadonlyArray<ValueType<Value>>, expected: string): ValueType<Value> => ({
  type: 'any-of',
  types,
  expected,
});
export const anObject = <Value extends object>(
  fields: {[Name in keyof Value]-?: ValueType<NonNullable<Value[Name]>>},
  required: ReadonlyArray<keyof Value & string> = [],
  expected = 'an object',
): ValueType<Value> => ({type: 'object', fields, required, expected});

/** False does not mean invalid: the zod schema then decides, and writes the error message. */
export function fits<Value>(value: unknown, wanted: ValueType<Value>): value is Value {
  const isPlain =
    typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
  switch (wanted.type) {
    case 'text':
      return typeof value === 'string' && value !== '';
    case 'boolean':
      return typeof value === 'boolean';
    case 'size':
      return bytesOf(value) !== undefined;
    case 'whole':
      return Number.isSafeInteger(value) && (value as number) >= wanted.min;
    case 'one-of':
      return wanted.values.includes(value as string);
    case 'list':
      return (
        Array.isArray(value) &&
        value.length >= (wanted.min ?? 0) &&
        Array.from(value).every(item => fits(item, wanted.of))
      );
    case 'record':
      return isPlain && Object.values(value).every(item => fits(item, wanted.of));
    case 'any-of':
      return wanted.types.some(type => fits(value, type));
    case 'object':
      return (
        isPlain &&
        wanted.required.every(name => name in value) &&
        Object.entries(value).every(
          ([name, field]) =>
            Object.hasOwn(wanted.fields, name) && fits(field, wanted.fields[name] as ValueType),
        )
      );
  }
}

/** Units are as in Jest's `workerIdleMemoryLimit`: 1 MB is 1,000,000 bytes, and 1 MiB is 1,048,576. */
export function bytesOf(size: unknown): number | undefined {
  const [, amount, unit = '', binary] =
    /^(\d+(?:\.\d+)?) *(?:([kmgt])(i)?b?|b)?$/i.exec(
      typeof size === 'string' || typeof size === 'number' ? String(size).trim() : '',
    ) ?? [];
  const bytes = Math.floor(
    Number(amount) * (binary ? 1024 : 1000) ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0),
  );
  // A smaller number was meant as a share, or as megabytes.
  return bytes >= 1e6 ? bytes : undefined;
}
