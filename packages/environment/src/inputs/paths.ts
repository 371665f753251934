// Turns one job's accesses to the disk into inputs. What the job has written itself is none.
import path from 'node:path';
import url from 'node:url';
import type {PathUse} from '#core/protocol';
import {disk} from '#core/system';
import {type Access, isAbsolutePath} from '../internals/node/file-access';
import type {Lookup} from '../internals/runtime-hooks';

// Taken now, before a test can mock them.
// eslint-disable-next-line @typescript-eslint/unbound-method -- they use no `this`
export const {dirname, resolve} = path;
const {fileURLToPath} = url;
const cwd = process.cwd.bind(process);

export const absolute = (given: string): string =>
  given.startsWith('file:')
    ? fileURLToPath(given)
    : isAbsolutePath(given)
      ? resolve(given.replace(/^\\\\\?\\/, ''))
      : resolve(cwd(), given);

function closestIn(paths: ReadonlySet<string>, start: string): string | undefined {
  for (let at = start, below = ''; paths.size > 0 && at !== below; below = at, at = dirname(at))
    if (paths.has(at)) return at;
  return undefined;
}

export class JobPaths {
  readonly #own = new Set<string>();
  /** The folders that it has made sure of, and those of them that were not there. */
  readonly #ensured = new Set<string>();
  readonly #fresh = new Set<string>();

  isOwn(path: string): boolean {
    return closestIn(this.#own, path) !== undefined;
  }

  /** Whether a module is looked up from or at a path of its own. The name may lack its extension. */
  isNear({from, isDir, name}: Lookup): boolean {
    if (this.#own.size === 0) return false;
    const wanted = resolve(isDir ? from : dirname(from), name);
    return (
      this.isOwn(from) ||
      (/^[./]|^\w:/.test(name) &&
        (this.isOwn(wanted) || [...this.#own].some(own => own.startsWith(`${wanted}.`))))
    );
  }

  /** The input that this access is, if any. */
  note(path: string, access: Access | 'module'): [PathUse, string] | undefined {
    if (this.isOwn(path)) return undefined;
    if (access === 'ensure') return void this.#ensure(path);
    if (access === 'create' || access === 'append') {
      if (access === 'create') this.#own.add(path);
      return this.#ensured.has(dirname(path)) ? undefined : this.note(dirname(path), 'exists');
    }
    // Only now does it matter that the folder was new.
    const fresh = closestIn(this.#fresh, path);
    if (fresh !== undefined) return (this.#own.add(fresh), ['absent', fresh]);
    if (access === 'module' || disk.exists(path)) return [access === 'make' ? 'exists' : access, path];
    if (access === 'make') this.#own.add(path);
    return ['absent', path];
  }

  #ensure(path: string): void {
    let top: string | undefined;
    for (let at = path; at !== top && !disk.exists(at); at = dirname(at)) this.#ensured.add((top = at));
    this.#ensured.add(path);
    if (top !== undefined) this.#fresh.add(top);
  }
}
