// From raw stack frames to the user's own lines.
import {SourceMap, type SourceMapPayload} from 'node:module';
import type {Maker} from '#core/findings';
import {framesAbove, isUserFile, libraryOf} from '#core/stacks';
import {attempt, disk, PACKAGES_DIR} from '#core/system';

/** Unlike V8's call site, it keeps no function alive. */
export interface Frame {
  path: string;
  line: number;
  column: number;
  name?: string;
  /** Where its function starts. */
  startLine?: number | null;
  /** It is not on the stack, but awaits what is. */
  isAsync?: boolean;
}

/** Packages that only pass a call on. */
const PASSES_ON = /^(?:jest(?:-.*)?|@jest\/.*|jsdom|@sinonjs\/.*|graceful-fs)$/;
const MOST_PARSED = 20;

/** Not `fileURLToPath`, which calls functions that a test can mock. */
export const pathOf = (url: string): string =>
  url.startsWith('file:///')
    ? decodeURIComponent(url.slice(7).replace(/[?#].*/, '')).replace(/^\/(?=[A-Za-z]:)/, '')
    : url;

export function framesFrom(running: object, count: number): Frame[] {
  return framesAbove(running, count).map(site => ({
    path: pathOf(site.getFileName() ?? ''),
    line: site.getLineNumber() ?? 0,
    column: site.getColumnNumber() ?? 0,
    name: site.getFunctionName() ?? undefined,
    startLine: site.getEnclosingLineNumber(),
    isAsync: site.isAsync(),
  }));
}

/** Knows the source maps of all the files that a worker has run, since a handle can outlive its file. */
export class UserCode {
  rootDir = '';
  readonly mapPaths = new Map<string, string>();
  readonly #parsed = new Map<string, SourceMap | undefined>();
  #current: (() => ReadonlyMap<string, string> | undefined) | undefined;

  /** With nothing, lets go of the file's runtime and keeps its maps. */
  use(sourceMaps?: () => ReadonlyMap<string, string> | undefined): void {
    for (const [path, map] of this.#current?.() ?? []) this.mapPaths.set(path, map);
    this.#current = sourceMaps;
    this.#parsed.clear();
  }

  sourceMapOf(path: string): string | undefined {
    const map = this.#current?.()?.get(path) ?? this.mapPaths.get(path);
    // For a file that comes from its cache, Jest names a map whether or not there is one.
    return map && disk.exists(map) ? map : undefined;
  }

  /** From the root directory. Not `path.relative`, which calls functions that a test can mock. */
  relative(path: string): string {
    const [from, to] = [this.rootDir, path].map(given => given.split(/[\\/]/).filter(Boolean)) as [
      string[],
      string[],
    ];
    if (!/^(?:[A-Za-z]:)?[\\/]/.test(path)) return to.join('/');
    const shared = [...from, ''].findIndex((part, index) => part !== to[index]);
    return [...from.slice(shared).map(() => '..'), ...to.slice(shared)].join('/');
  }

  /** The frame as the user wrote it. Undefined for Node, a package, and a helper that a compiler added. */
  original(frame: Frame): Frame | undefined {
    if (!isUserFile(frame.path)) return undefined;
    const [path, mapPath] = [this.relative(frame.path), this.sourceMapOf(frame.path)];
    if (!mapPath) return {...frame, path};
    const entry = this.#mapAt(mapPath)?.findEntry(frame.line - 1, frame.column - 1);
    if (
      !entry ||
      !('originalLine' in entry) ||
      entry.originalLine === undefined ||
      entry.generatedLine !== frame.line - 1
    )
      return undefined;
    return {...frame, path, line: entry.originalLine + 1, column: entry.originalColumn + 1};
  }

  /** The user's innermost line in a stack, and the innermost package between that and Node. */
  makerOf(frames: readonly Frame[]): Pick<Maker, 'place' | 'package'> {
    let name: string | undefined;
    for (const frame of frames) {
      const own = this.original(frame);
      if (own) return {place: `${own.path}:${own.line}`, package: name};
      const library = frame.path.startsWith(PACKAGES_DIR) ? undefined : libraryOf(frame.path);
      if (library && !PASSES_ON.test(library)) name ??= library;
    }
    return {package: name};
  }

  #mapAt(path: string): SourceMap | undefined {
    if (this.#parsed.size > MOST_PARSED) this.#parsed.clear();
    if (!this.#parsed.has(path))
      this.#parsed.set(
        path,
        attempt(() => new SourceMap(JSON.parse(disk.read(path)) as SourceMapPayload)),
      );
    return this.#parsed.get(path);
  }
}
