// Compares, between files, what outlives Jest's sandbox: the working directory, the umask and Node's own modules.
import {readFileSync} from 'node:fs';
import {isBuiltin} from 'node:module';
import type {StateChange} from '#core/formats';
import {framesOf, innermostOwn, libraryOf, withoutRoot} from '#core/stacks';
import {attempt} from '#core/system';
import {groupBy} from '#core/verdicts';
import {locateFunctions} from '../internals/node/function-location';
import type {UserCode} from '../tracing/user-code';

interface Left {
  /** The files that changed it, the latest last. */
  files: string[];
  /** The replacement, or the new value. */
  value: unknown;
  /** Undefined if the module was first seen with the replacement in place. */
  original: unknown;
  maker?: Pick<StateChange, 'place' | 'package'> & {path?: string};
}

/** Jest gives each sandbox its own copy of these, or loading them again would warn. */
const NOT_SHARED = /^(?:internal\/|_)|^(?:process|module|console|constants|punycode|sys)$/;
const MOST_NOTES = 3;

// Taken now, before a test can mock them.
const read = readFileSync;
const umask = process.umask.bind(process);

export class ChangedState {
  readonly #modules = new Map<string, object>();
  readonly #values = new Map<string, unknown>();
  readonly #left = new Map<string, Left>();
  readonly #files: string[] = [];
  #listed = 0;

  constructor(private readonly code: UserCode) {}

  /** Call before the worker's first file, with nothing, and after each file. */
  compare(file?: string): void {
    if (file !== undefined) this.#files.push(file);
    for (const [name, value] of this.#current()) {
      const before = this.#values.get(name);
      if (value === before) continue;
      this.#values.set(name, value);
      const left = this.#left.get(name);
      if (file === undefined || (before === undefined && !isFromSandbox(value))) continue;
      // Jest and graceful-fs patch some for themselves, from outside the sandbox.
      const isTheirs = typeof value === 'function' && !isFromSandbox(value);
      if (isTheirs || value === left?.original) this.#left.delete(name);
      else
        this.#left.set(name, {
          files: [...(left?.files ?? []), file],
          value,
          original: left ? left.original : before,
        });
    }
  }

  /** The changes of earlier files that a failure bears on. Call before `compare`. */
  behind(failure: string): Array<{by: string; change: StateChange}> {
    if (this.#left.size === 0) return [];
    this.#locate();
    const line = this.#failingLine(failure);
    const head = withoutRoot(failure.replace(/^\s+at .*/gm, ''), this.code.rootDir);
    const found = [...this.#left].filter(([name, left]) => bearsOn(name, left, {failure, head, line}));
    // A library replaces many exports at once. The one that the failure names speaks for them.
    const named = ([name]: [string, Left]): number =>
      Number(mentions(line, name)) * 2 + Number(mentions(failure, name));
    const byMaker = groupBy(
      found.sort((a, b) => named(b) - named(a)),
      ([name, {maker}]) => maker?.package ?? maker?.path ?? name,
    );
    return [...byMaker.values()]
      .slice(0, MOST_NOTES)
      .flatMap(same =>
        same.slice(0, 1).map(([name, left]) => ({by: left.files.at(-1) ?? '', change: changeOf(name, left)})),
      );
  }

  /** What each of the worker's files has left replaced. */
  shared(): StateChange[] {
    const common = [...this.#left].filter(
      ([, {files, value}]) => typeof value === 'function' && files.length === this.#files.length,
    );
    if (common.length > 0) this.#locate();
    // Only the latest replacement is located. If that is in a test file, the others were elsewhere.
    const isInTest = ({maker}: Left): boolean =>
      this.#files.some(file => maker?.place?.startsWith(`${file}:`));
    return common.map(([name, left]) => changeOf(name, isInTest(left) ? {...left, maker: {}} : left));
  }

  *#current(): Generator<[string, unknown]> {
    const loaded = (process as {moduleLoadList?: string[]}).moduleLoadList ?? [];
    for (const entry of loaded.slice(this.#listed, (this.#listed = loaded.length))) {
      const name = entry.replace(/^NativeModule /, '');
      if (isBuiltin(name) && !NOT_SHARED.test(name))
        this.#modules.set(name, require(`node:${name}`) as object);
    }
    yield ['cwd', attempt(() => process.cwd())];
    yield ['umask', `0o${umask().toString(8).padStart(3, '0')}`];
    for (const [name, exports] of this.#modules)
      for (const key of Object.keys(exports)) {
        // A getter is not called: it may load more, or warn.
        const value: unknown = Object.getOwnPropertyDescriptor(exports, key)?.value;
        if (typeof value === 'function') yield [`${name}.${key}`, value];
      }
  }

  #locate(): void {
    const unknown = [...this.#left.values()].filter(
      ({maker, value}) => !maker && typeof value === 'function',
    );
    const frames = unknown.length > 0 ? locateFunctions(unknown.map(({value}) => value)) : [];
    unknown.forEach((left, index) => {
      const frame = frames[index];
      const isMock = '_isMockFunction' in (left.value as object);
      left.maker = isMock
        ? {package: 'a Jest mock'}
        : frame
          ? {path: frame.path, ...this.code.makerOf([frame])}
          : {};
    });
  }

  #failingLine(failure: string): string {
    const [, path = '', line] = /^(.*):(\d+):\d+$/.exec(innermostOwn(failure) ?? '') ?? [];
    return attempt(() => read(path, 'utf8').split('\n')[Number(line) - 1]) ?? '';
  }
}

const isFromSandbox = (value: unknown): boolean =>
  typeof value === 'function' && (!(value instanceof Function) || '_isMockFunction' in value);

function changeOf(what: string, {value, maker}: Left): StateChange {
  return {
    what,
    to: typeof value === 'string' ? value : undefined,
    place: maker?.place,
    package: maker?.package,
  };
}

/** Whether the text has `http.get`, or `require('http').get`, for the name `http.get`. */
function mentions(text: string, name: string): boolean {
  const [module = '', key = ''] = name.replaceAll('$', '\\$').split('.');
  return new RegExp(`\\b${module.split('/').at(-1)}(?:_\\d\\.default|['"]\\))?\\.${key}\\b`).test(text);
}

/** Harmless patches are common, so a change is shown only where the failure points at it. */
function bearsOn(
  name: string,
  {value, maker}: Left,
  {failure, head, line}: Record<'failure' | 'head' | 'line', string>,
): boolean {
  if (name === 'umask') return /umask|\bmode\b|EACCES|EPERM/.test(head + line);
  if (name === 'cwd')
    return (
      head.includes(String(value)) ||
      /ENOENT.* '(?![\\/]|\w:)/.test(head) ||
      /\bcwd\b|\b(?:resolve|\w+Sync)\(\s*['"`](?![\\/])/.test(line)
    );
  const passesThrough = framesOf(failure).some(frame =>
    maker?.package
      ? libraryOf(frame) === maker.package
      : maker?.path !== undefined && frame.includes(`${maker.path}:`),
  );
  return passesThrough || mentions(line, name);
}
