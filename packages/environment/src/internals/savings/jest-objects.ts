// Relies on the runtime's private method that makes a module's `jest` object, and on its map of transformed modules.
// That object is some sixty closures, made for every module of every file. Few modules even mention `jest`.

type Transformed = {code: string};
type Deferred = {make: () => object; made?: object};

type Maker = Partial<Record<'jestObjectFor' | '_createJestObjectFor', (from: string) => object>>;

interface Parts extends Maker {
  jestGlobals?: Maker;
  transformCache?: {getEntries?: () => Map<string, Transformed>};
  _fileTransforms?: Map<string, Transformed>;
}

/** By path. The code is usually the same string instance as last time, and so quick to compare. */
const searched = new Map<string, Transformed & {namesIt: boolean}>();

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

export function deferJestObjects(runtime: Parts): void {
  const owner = runtime.jestGlobals ?? runtime;
  const method = runtime.jestGlobals ? 'jestObjectFor' : '_createJestObjectFor';
  const modules = runtime.transformCache?.getEntries?.() ?? runtime._fileTransforms;
  if (typeof owner[method] !== 'function' || !(modules instanceof Map)) return;
  const make = owner[method].bind(owner);

  owner[method] = from => {
    const code = modules.get(from)?.code;
    if (typeof code !== 'string') return make(from);
    if (searched.get(from)?.code !== code) searched.set(from, {code, namesIt: /\bjest\b/.test(code)});
    return searched.get(from)?.namesIt ? make(from) : new Proxy({make: () => make(from)}, ON_FIRST_USE);
  };
}
