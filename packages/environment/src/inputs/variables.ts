// Sees which variables are read, and tells a copy of all of them from a read of one.
import type {Use} from '#core/protocol';
import {framesAbove, libraryOf} from '#core/stacks';
import {PACKAGES_DIR} from '#core/system';

/** ci-info reads a job's variables for Jest, which asks it only whether this is CI. */
const FRAMES_TO_JEST = 25;
/** Jest copies all variables into each sandbox, and `debug` lists them only to find its own. */
const LISTS_IDLY = /^(?:jest-util|debug)$/;

interface Listing {
  names: string[];
  /** How many have been looked at, and how many read, in that order. */
  described: number;
  read: number;
  counts: boolean;
}

export class WatchedVariables {
  readonly proxy: NodeJS.ProcessEnv;
  /** Those that have been read or set. */
  readonly #known = new Set<string>();
  #listing: Listing | undefined;

  constructor(
    env: NodeJS.ProcessEnv,
    private readonly note: (use: Use) => void,
  ) {
    const handler: {
      [Trap in keyof ProxyHandler<object>]: OmitThisParameter<ProxyHandler<NodeJS.ProcessEnv>[Trap]>;
    } = {
      get: (_, name) => (this.#touch(name, 'read', handler.get), env[name as string]),
      has: (_, name) => (this.#touch(name, undefined, handler.has), name in env),
      getOwnPropertyDescriptor: (_, name) => (
        this.#touch(name, 'described', handler.getOwnPropertyDescriptor),
        Reflect.getOwnPropertyDescriptor(env, name)
      ),
      ownKeys: () => (this.#list(Object.keys(env), handler.ownKeys), Reflect.ownKeys(env)),
      set: (_, name, value) => (this.#known.add(String(name)), Reflect.set(env, name, value)),
      deleteProperty: (_, name) => (this.#known.add(String(name)), Reflect.deleteProperty(env, name)),
    };
    this.proxy = new Proxy(env, handler);
  }

  /** What began like a copy and did not become one was plain reads. */
  flush(): void {
    const {names = [], read = 0, counts} = this.#listing ?? {};
    this.#listing = undefined;
    if (read === names.length && counts) this.note(['variables', 'copied']);
    else if (read < names.length) for (const name of names.slice(0, read)) this.note(['variable', name]);
  }

  #list(names: string[], trap: unknown): void {
    this.flush();
    const [caller] = callersOf(trap, 4);
    const counts = !LISTS_IDLY.test(libraryOf(caller ?? '') ?? '') && !caller?.startsWith(PACKAGES_DIR);
    this.#listing = {names, described: 0, read: 0, counts};
    if (counts) this.note(['variables', 'listed']);
  }

  #touch(name: string | symbol, step: 'read' | 'described' | undefined, trap: unknown): void {
    const listing = this.#listing;
    if (typeof name !== 'string') return;
    if (listing && step && name === listing.names[listing[step]]) return void listing[step]++;
    // A loop may ask twice for each. After the last, the same would be a read of its own.
    if (listing && listing.read < listing.names.length && name === listing.names[listing.read - 1]) return;
    if (this.#known.has(name)) return;
    const [caller = '', ...above] = callersOf(trap, FRAMES_TO_JEST);
    if (caller.startsWith(PACKAGES_DIR)) return;
    if (libraryOf(caller) === 'ci-info' && libraryOf(above.find(isRequirer) ?? '') === 'jest-util') return;
    this.#known.add(name);
    this.note(['variable', name]);
  }
}

const callersOf = (trap: unknown, count: number): string[] =>
  framesAbove(trap as object, count)
    .flatMap(site => site.getFileName() ?? [])
    .filter(path => !path.startsWith('node:internal/modules'));

const isRequirer = (path: string): boolean =>
  !path.startsWith(PACKAGES_DIR) && !/^(?:ci-info|jest-runtime)$/.test(libraryOf(path) ?? '');
