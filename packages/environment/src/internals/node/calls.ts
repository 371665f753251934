// Watches calls of one of Node's functions. Each does nothing where this Node lacks the function.
import {intercept} from '#core/system';

const originals = new WeakMap<object, unknown>();

/** The function as it was before it was watched. */
export const withoutWatching = (fn: unknown): unknown => originals.get(fn as object) ?? fn;

export function aroundCalls(
  owner: object | undefined,
  name: string,
  around: (args: unknown[], call: () => unknown, self: object) => unknown,
): void {
  const original: unknown = owner && Reflect.get(owner, name);
  if (typeof original !== 'function') return;
  const value = intercept(original, (fn: () => unknown, self, args: unknown[]) =>
    around(args, () => Reflect.apply(fn, self, args), self as object),
  );
  originals.set(value, withoutWatching(original));
  const {enumerable} = Object.getOwnPropertyDescriptor(owner, name) ?? {};
  Object.defineProperty(owner, name, {value, enumerable, configurable: true, writable: true});
}

export const onCall = (
  owner: object | undefined,
  name: string,
  before: (args: unknown[], self: object) => void,
): void => aroundCalls(owner, name, (args, call, self) => (before(args, self), call()));
