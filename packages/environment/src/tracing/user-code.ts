// From raw stack frames to the user's own lines.
import {existsSync, readFileSync} from 'node:fs';
import {SourceMap, type SourceMapPayload} from 'node:module';
import {fileURLToPath} from 'node:url';
import type {Maker} from '#core/formats';
import {framesAbove, isUserFile, libraryOf} from '#core/stacks';
import {attempt, PACKAGES_DIR} from '#core/system';
import {relativePath} from '#core/text';

/** Unlike V8's call site, it keeps no function alive. */
export interface Frame {
  path: string;
  line: number;
  column: number;
  name?: string;
  /** Where its function starts. */
  startLine?: number | null;
}

/** Packages that only pass a call on. */
const PASSES_ON = /^(?:jest(?:-.*)?|@jest\/.*|jsdom|@sinonjs\/.*|graceful-fs)$/;
const MOST_PARSED = 20;

// Taken now, before a test can mock them.
const [read, exists] = [readFileSync, existsSync];

export const pathOf = (url: string): string => (url.startsWith('file:') ? fileURLToPath(url) : url);

export function framesFrom(running: object, count: number): Frame[] {
  return framesAbove(running, count).map(site => ({
    path: pathOf(site.getFileName() ?? ''),
    line: site.getLineNumber() ?? 0,
    column: site.getColumnNumber() ?? 0,
    name: site.getFunctionName() ?? undefined,
    startLine: site.getEnclosingLineNumber(),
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

  /** The frame as the user wrote it. Undefined for Node, a package, and a helper that a compiler added. */
  original(frame: Frame): Frame | undefined {
    if (!isUserFile(frame.path)) return undefined;
    const path = relativePath(this.rootDir, frame.path);
    const mapPath = this.#current?.()?.get(frame.path) ?? this.mapPaths.get(frame.path);
    // For a file that comes from its cache, Jest names a map whether or not there is one.
    if (!mapPath || !exists(mapPath)) return {...frame, path};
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
        attempt(() => new SourceMap(JSON.parse(read(path, 'utf8')) as SourceMapPayload)),
      );
    return this.#parsed.get(path);
  }
}
