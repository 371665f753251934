// Relies on the runtime's private method that makes a module's `jest` object, and on its map of transformed modules.
// That object is some sixty closures, made for every module of every file. Few modules so much as name it.

type Transformed = {code: string};
type Deferred = {make: () => object; made?: object};

interface Parts {
  jestGlobals?: {jestObjectFor?: (from: string) => object};
  transformCache?: {getEntries?: () => Map<string, Transformed>};
}

const namesIt = new WeakMap<Transformed, boolean>();

/** For a module that gets at the object without its name, as through `eval` or `arguments`. */
const ON_FIRST_USE: ProxyHandler<Deferred> = Object.fromEntries(
  (
    ['get', 'set', 'has', 'ownKeys', 'getOwnPropertyDescriptor', 'defineProperty', 'deleteProperty'] as const
  ).map(trap => [
    trap,
    (deferred: Deferred, ...args: unknown[]): unknown =>
      Reflect.apply(Reflect[trap], undefined, [(deferred.made ??= deferred.make()), ...args]),
  ]),
);

export function deferJestObjects(runtime: object): void {
  const {jestGlobals: owner, transformCache} = runtime as Parts;
  const modules = transformCache?.getEntries?.();
  if (typeof owner?.jestObjectFor !== 'function' || !(modules instanceof Map)) return;
  const make = owner.jestObjectFor.bind(owner);

  owner.jestObjectFor = from => {
    const module = modules.get(from);
    if (!module) return make(from);
    if (!namesIt.has(module)) namesIt.set(module, /\bjest\b/.test(module.code));
    return namesIt.get(module) ? make(from) : new Proxy({make: () => make(from)}, ON_FIRST_USE);
  };
}
