/** Frames that a wrapper may add. Jest prints none of ours, but they would push the user's out of a deep stack. */
const FRAMES = 5;

/** Wraps a method of one of Jest's objects, if it has that method. An instance's may still be patched on its class later. */
export function wrapMethod(
  owner: object,
  name: string,
  around: (args: unknown[], call: () => unknown, self: object) => unknown,
): void {
  if (typeof Reflect.get(owner, name) !== 'function') return;
  const holder = Object.hasOwn(owner, name)
    ? {[name]: Reflect.get(owner, name) as unknown}
    : (Object.getPrototypeOf(owner) as object);
  function value(this: object, ...args: unknown[]): unknown {
    Error.stackTraceLimit += FRAMES;
    try {
      return around(args, () => Reflect.apply(Reflect.get(holder, name) as () => unknown, this, args), this);
    } finally {
      Error.stackTraceLimit -= FRAMES;
    }
  }
  Object.defineProperty(owner, name, {value, configurable: true, writable: true});
}
