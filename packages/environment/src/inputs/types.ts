// Which files' types can fail or change the transform of a TypeScript module: all that it imports, however indirectly.
import {createHash} from 'node:crypto';
import {resolve} from 'node:path';
import {moduleCache} from '#core/internals';
import {declaresGlobals, TYPESCRIPT, type Use} from '#core/protocol';
import type {TypeChecker} from '../internals/ts-jest';

interface Source {
  /** Undefined where an import was looked for and not found. */
  digest: string | undefined;
  imports: string[];
}

/** Packages are left out: whatever the compiler reads of them counts for the whole project. */
const isPackage = (path: string): boolean => /[\\/]node_modules(?:[\\/]|$)/.test(path);

export class TypeGraph {
  readonly #sources = new Map<string, Source>();
  readonly #roots: Set<string>;
  readonly #globals: string[];

  constructor(private readonly checker: TypeChecker) {
    this.#roots = new Set(checker.roots.map(path => resolve(path)));
    this.#globals = [...this.#roots].filter(path => declaresGlobals(checker.read(path) ?? 'export'));
  }

  /** Whether this stands for a read by the compiler, which would otherwise count for every file. */
  covers([kind, path = '']: Use): boolean {
    const isSource = TYPESCRIPT.test(path)
      ? !moduleCache[path]
      : this.#roots.has(path) || this.#sources.has(path);
    return !isPackage(path) && (kind === 'list' || (isSource && !this.checker.isIsolated));
  }

  /** ts-jest's own key lacks global types and deep imports. */
  saltOf(path: string): string {
    return this.#reach([path])
      .map(([, {digest}]) => digest)
      .join();
  }

  usesOf(paths: readonly string[]): Use[] {
    const uses = this.#reach(paths).map(([path, {digest}]): Use => [
      digest === undefined ? 'absent' : 'types',
      path,
    ]);
    return uses.length > 0 ? [...uses, ['global-types']] : [];
  }

  #reach(paths: readonly string[]): Array<[string, Source]> {
    const reached = new Set(this.checker.isIsolated ? [] : [...paths, ...this.#globals]);
    for (const path of reached) for (const imported of this.#sourceAt(path).imports) reached.add(imported);
    return [...reached].map(path => [path, this.#sourceAt(path)]);
  }

  #sourceAt(path: string): Source {
    let source = this.#sources.get(path);
    if (source) return source;
    const text = this.checker.read(path);
    source = {
      digest: text === undefined ? undefined : createHash('sha1').update(text).digest('base64').slice(0, 12),
      imports: (text ? this.checker.importsOf(path, text) : [])
        .filter(one => !isPackage(one))
        .map(one => resolve(one)),
    };
    this.#sources.set(path, source);
    return source;
  }
}
