// What the disk says now. Contents are compared. Times only tell whether something has changed during this run.
import {lstatSync, readdirSync, readFileSync, realpathSync, type Stats, statSync} from 'node:fs';
import {dirname, join} from 'node:path';
import type * as JestUtil from 'jest-util';
import {requireFromJest} from '#core/internals';
import {attempt} from '#core/system';
import {relativePath} from '#core/text';
import {digestOf, digestOfFile} from './digest';
import {MISSING} from './questions';
import type {Root} from './root';

const MOST_IN_A_TREE = 20_000;
/** A file system that keeps only whole seconds may round down by this much. */
const COARSE_MS = 2000;

const statOf = (path: string, stat = statSync): Stats | undefined =>
  attempt(() => stat(path, {throwIfNoEntry: false}));
const kindOf = (entry: Pick<Stats, 'isFile' | 'isDirectory'>): string =>
  entry.isFile() ? 'file' : entry.isDirectory() ? 'folder' : 'other';

export class DiskAnswers {
  readonly #manifests = new Map<string, {path: string; type: string} | undefined>();
  readonly #digests = new Map<string, string>();
  /** Nothing that this run answers was consulted before. */
  readonly #since = Date.now() + 1;

  constructor(private readonly root: Root) {}

  content(path: string): string {
    let digest = this.#digests.get(path);
    if (digest) return digest;
    const stats = statOf(path);
    digest = !stats ? MISSING : stats.isFile() ? digestOfFile(path) : kindOf(stats);
    this.#digests.set(path, digest);
    return digest;
  }

  /** Its package's `type` decides how it is loaded. */
  module(path: string): string {
    const content = this.content(path);
    return content === MISSING ? content : content + (this.#manifestOf(dirname(path))?.type ?? '');
  }

  exists(path: string): string {
    const stats = statOf(path);
    if (!stats) return MISSING;
    return (
      kindOf(stats) +
      (statOf(path, lstatSync)?.isSymbolicLink() ? ` at ${this.root.portable(realpathSync(path))}` : '')
    );
  }

  /** Of the mode, only what git keeps. */
  stat(path: string): string {
    const stats = statOf(path);
    return this.exists(path) + (stats?.isFile() ? ` ${stats.size} ${stats.mode & 0o100}` : '');
  }

  list(path: string): string {
    if (!statOf(path)?.isDirectory()) return this.exists(path);
    return digestOf(
      readdirSync(path, {withFileTypes: true})
        .map(entry => `${entry.name}/${kindOf(entry)}`)
        .sort()
        .join('\0'),
    );
  }

  tree(path: string, glob: string): string {
    const lines = this.walk(path, glob).matches.map(
      one => `${relativePath(path, one)}\0${this.content(one)}`,
    );
    return lines.length === 0 ? MISSING : digestOf(lines.sort().join('\0'));
  }

  /** What is at or under `path` and matches, and the folders that were searched. Throws if that is too much. */
  walk(path: string, glob: string): {matches: string[]; folders: string[]} {
    const matches = requireFromJest<typeof JestUtil>('jest-util').globsToMatcher([glob]);
    const deepest = glob.includes('**') ? Infinity : glob.split('/').length;
    const all = statOf(path) ? [{path, name: '', depth: 0}] : [];
    const folders: string[] = [];
    for (const {path: at, name, depth} of all) {
      if (all.length > MOST_IN_A_TREE)
        throw new Error(`${this.root.portable(path)} holds over ${MOST_IN_A_TREE} files`);
      if (depth >= deepest || !statOf(at)?.isDirectory()) continue;
      folders.push(at);
      for (const entry of readdirSync(at))
        all.push({path: join(at, entry), name: name ? `${name}/${entry}` : entry, depth: depth + 1});
    }
    return {
      matches: all.filter(({name}) => glob === '**' || (name !== '' && matches(name))).map(one => one.path),
      folders,
    };
  }

  /** Whether it is there, and has been as it is since this run began. */
  isSteady(path: string): boolean {
    const isOld = (stats: Stats | undefined): boolean =>
      stats !== undefined && stats.ctimeMs + (stats.ctimeMs % 1000 === 0 ? COARSE_MS : 0) < this.#since;
    const stats = statOf(path, lstatSync);
    return isOld(stats) && (!stats?.isSymbolicLink() || isOld(statOf(path)));
  }

  /** The package.json that is nearest above a module. */
  manifestPathOf(path: string): string | undefined {
    return this.#manifestOf(dirname(path))?.path;
  }

  #manifestOf(dir: string): {path: string; type: string} | undefined {
    if (this.#manifests.has(dir)) return this.#manifests.get(dir);
    const path = join(dir, 'package.json');
    const typeOf = (): unknown => (JSON.parse(readFileSync(path, 'utf8')) as {type?: unknown}).type;
    const type = statOf(path) && attempt(typeOf);
    const found = statOf(path)
      ? {path, type: typeof type === 'string' ? ` ${type}` : ''}
      : dirname(dir) === dir
        ? undefined
        : this.#manifestOf(dirname(dir));
    this.#manifests.set(dir, found);
    return found;
  }
}
