// Compares, between files, what outlives Jest's sandbox: the working directory, the umask and Node's own modules.
// It holds no function of a file's: that would keep its whole sandbox alive.
import {isBuiltin} from 'node:module';
import {types} from 'node:util';
import type {StateChange} from '#core/findings';
import {attempt, intercept} from '#core/system';
import {withoutWatching} from '../internals/node/calls';
import {locateFunctions} from '../internals/node/function-location';
import type {UserCode} from '../tracing/user-code';

export interface Left {
  /** The files that changed it, the latest last. */
  files: string[];
  /** Undefined if the module was first seen with the replacement in place. */
  original: Identity | undefined;
}

/** The text of `cwd` or `umask`, or a number that stands for a function. */
type Identity = string | number;

/** Jest gives each sandbox its own copy of these, or loading them again would warn. */
const NOT_SHARED = /^(?:internal\/|_)|^(?:process|module|console|constants|punycode|sys)$/;

// Taken now, before a test can mock them.
const [cwd, umask] = [process.cwd.bind(process), process.umask.bind(process)];

export class LeftState {
  /** By `cwd`, `umask`, or a name such as `http.get`. */
  readonly left = new Map<string, Left>();
  readonly #modules = new Map<string, object>();
  readonly #last = new Map<string, Identity>();
  readonly #numbers = new WeakMap<object, number>();
  /** The function behind each of our proxies. */
  readonly #targets = new WeakMap<object, object>();
  readonly #files: string[] = [];
  #count = 0;
  #listed = 0;

  constructor(private readonly code: UserCode) {}

  /** Call before the worker's first file, with nothing, and after each file. */
  compare(file?: string): void {
    if (file !== undefined) this.#files.push(file);
    for (const [name, value] of this.#current()) {
      const [before, now] = [this.#last.get(name), this.#identityOf(value)];
      if (now === before) continue;
      this.#last.set(name, now);
      const left = this.left.get(name);
      if (file === undefined) continue;
      if ((typeof value === 'function' && !isReplacement(value)) || now === left?.original)
        this.left.delete(name);
      else
        this.left.set(name, {files: [...(left?.files ?? []), file], original: left ? left.original : before});
    }
  }

  /** The running file has changed it too, so a fresh worker would be no different. */
  isChangedAgain(name: string): boolean {
    const {owner, key} = this.#placeOf(name);
    const value: unknown = owner ? Reflect.get(owner, key) : name === 'cwd' ? attempt(cwd) : umaskText();
    return this.#identityOf(value) !== this.#last.get(name);
  }

  /** Puts a proxy in front of each function that is left replaced, to learn who calls it. */
  watchCalls(onCall: (name: string, trap: object) => void): void {
    for (const name of this.left.keys()) {
      const {owner, key} = this.#placeOf(name);
      const value: unknown = owner && Reflect.get(owner, key);
      if (!owner || typeof value !== 'function' || this.#targets.has(value)) continue;
      const trap = (fn: () => unknown, self: unknown, args: []): unknown => (
        onCall(name, trap),
        Reflect.apply(fn, self, args)
      );
      const proxy = intercept(value, trap);
      this.#targets.set(proxy, value);
      Reflect.set(owner, key, proxy);
    }
  }

  /** What each of the worker's files has left replaced. */
  shared(): StateChange[] {
    const names = [...this.left].flatMap(([name, {files}]) =>
      name.includes('.') && files.length === this.#files.length ? name : [],
    );
    // Only the latest replacement is located. If that is in a test file, the others were elsewhere.
    return this.describe(names).map(change =>
      this.#files.some(file => change.place?.startsWith(`${file}:`)) ? {what: change.what} : change,
    );
  }

  /** This lists every script of the process, so it is for after something went wrong. */
  describe(names: readonly string[]): StateChange[] {
    const values = names.map(name => {
      const {owner, key} = this.#placeOf(name);
      const value = owner && (Reflect.get(owner, key) as object);
      return value && (this.#targets.get(value) ?? value);
    });
    const frames = values.some(Boolean) ? locateFunctions(values) : [];
    return names.map((what, index) => {
      const [value, frame] = [values[index], frames[index]];
      if (!value) return {what, to: String(this.#last.get(what))};
      return '_isMockFunction' in value
        ? {what, package: 'a Jest mock'}
        : {what, ...(frame && this.code.makerOf([frame]))};
    });
  }

  #placeOf(name: string): {owner: object | undefined; key: string} {
    const dot = name.indexOf('.');
    return {owner: dot < 0 ? undefined : this.#modules.get(name.slice(0, dot)), key: name.slice(dot + 1)};
  }

  #identityOf(value: unknown): Identity {
    if (typeof value !== 'function') return String(value);
    const fn = this.#targets.get(value) ?? value;
    if (!this.#numbers.has(fn)) this.#numbers.set(fn, ++this.#count);
    return this.#numbers.get(fn) as number;
  }

  *#current(): Generator<[string, unknown]> {
    const loaded = (process as {moduleLoadList?: string[]}).moduleLoadList ?? [];
    for (const entry of loaded.slice(this.#listed, (this.#listed = loaded.length))) {
      const name = entry.replace(/^NativeModule /, '');
      if (isBuiltin(name) && !NOT_SHARED.test(name))
        this.#modules.set(name, require(`node:${name}`) as object);
    }
    yield ['cwd', attempt(cwd)];
    yield ['umask', umaskText()];
    for (const [name, exports] of this.#modules)
      for (const key of Object.keys(exports)) {
        // A getter is not called: it may load more, or warn.
        const value: unknown = withoutWatching(Object.getOwnPropertyDescriptor(exports, key)?.value);
        if (typeof value === 'function') yield [`${name}.${key}`, value];
      }
  }
}

const umaskText = (): string => `0o${umask().toString(8).padStart(3, '0')}`;

/** Jest patches some from outside the sandbox, and graceful-fs from anywhere. Neither changes what they do. */
const isReplacement = (fn: object): boolean =>
  !(Symbol.for('graceful-fs.previous') in fn) &&
  (!(fn instanceof Function) || types.isProxy(fn) || '_isMockFunction' in fn);
