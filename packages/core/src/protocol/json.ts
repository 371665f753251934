import {types} from 'node:util';

/** JSON.stringify that also takes BigInts, cycles and objects whose getters or toJSON throw. */
export function stringify(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    return JSON.stringify(toPlain(value, []));
  }
}

/** The value itself if JSON can carry it, otherwise the closest value that it can. */
export function carriable<T>(value: T): T {
  try {
    JSON.stringify(value);
    return value;
  } catch {
    return toPlain(value, []) as T;
  }
}

function toPlain(value: unknown, ancestors: readonly unknown[], seen = new Map<unknown, number>()): unknown {
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return undefined;
  if (typeof value !== 'object' || value === null) return value;
  if (ancestors.includes(value)) return '[Circular]';
  // A densely linked graph has exponentially many paths.
  const visits = seen.get(value) ?? 0;
  if (ancestors.length > 20 || visits > 10) return '[Cut]';
  seen.set(value, visits + 1);
  const path = [...ancestors, value];
  try {
    if (types.isDate(value)) return value.toJSON();
    if (Array.isArray(value)) return value.map(item => toPlain(item, path, seen));
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, toPlain(item, path, seen)]));
  } catch {
    return '[Unreadable]';
  }
}
