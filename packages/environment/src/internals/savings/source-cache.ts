// Relies on the runtime's private `readFile`, and the map of sources beside it.
import {type Stats, statSync} from 'node:fs';
import {speedUps} from '../../worker/speed-ups';
import {unseen} from './unseen';

// Jest reads every module from disk again for each test file. Asking whether it has changed is several times quicker.

interface Reader {
  readFile(this: Reader, path: string): string;
  strings?: unknown;
  _cacheFS?: unknown;
}

/** A file that changed more recently may change again within one tick of the file system's clock. */
const SETTLED_MS = 2000;
/** Characters to keep at most. Jest's own cache of transforms holds most of the same strings. */
const BUDGET = 64 * 2 ** 20;

// Taken now, before a test can mock them.
const stat = statSync;
const {now} = Date;

interface Kept {
  path: string;
  source: string;
  ctimeMs: number;
  ino: number;
  size: number;
  transformed?: {project: unknown; options: Options; result: unknown};
}

type Options = Record<string, unknown>;

interface Transformer {
  transform(this: Transformer, path: string, options: Options, source?: string): unknown;
  _cache?: {transformedFiles?: unknown};
}

const kept = new Map<string, Kept>();
/** The module that the latest read found unchanged. */
let vouchedFor: Kept | undefined;
const adapted = new WeakSet<object>();
let spent = 0;

export function readThroughCache(runtime: object): void {
  const owner = (runtime as {fileCache?: object}).fileCache ?? runtime;
  const prototype = Object.getPrototypeOf(owner) as Reader;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called with its owner
  const {readFile} = prototype;
  if (typeof readFile !== 'function' || adapted.has(prototype)) return;
  adapted.add(prototype);
  prototype.readFile = function (path) {
    vouchedFor = undefined;
    const sources = this.strings ?? this._cacheFS;
    const found = speedUps.on && sources instanceof Map && !sources.has(path) && statOf(path);
    if (!found) return unseen(readFile, this, [path]);
    const {ctimeMs, ino, size} = found;
    const known = kept.get(path);
    if (known?.ctimeMs === ctimeMs && known.ino === ino && known.size === size) {
      sources.set(path, known.source);
      return (vouchedFor = known).source;
    }
    const source = unseen(readFile, this, [path]);
    if (now() - ctimeMs > SETTLED_MS && (spent += size) < BUDGET)
      kept.set(path, {path, source, ctimeMs, ino, size});
    return source;
  };
}

/** Jest keeps each transform under the file's time, and so would ask the disk what the read has just asked. */
export function transformThroughCache(runtime: object): void {
  const {transformCache, _scriptTransformer} = runtime as {
    transformCache?: {scriptTransformer?: Transformer};
    _scriptTransformer?: Transformer;
  };
  const transformer = transformCache?.scriptTransformer ?? _scriptTransformer;
  const project = transformer?._cache;
  if (typeof transformer?.transform !== 'function' || !(project?.transformedFiles instanceof Map)) return;
  const transform = transformer.transform.bind(transformer);
  transformer.transform = (path, options, source) => {
    const file = vouchedFor?.path === path ? vouchedFor : undefined;
    vouchedFor = undefined;
    const last = file?.transformed;
    if (last?.project === project && sameFlags(last.options, options)) return last.result;
    const result = unseen(transform, transformer, [path, options, source]);
    if (file) file.transformed = {project, options, result};
    return result;
  };
}

/** The other options say which files coverage is for, and hold for the whole run. */
function sameFlags(before: Options, after: Options): boolean {
  for (const name in after) if (typeof after[name] !== 'object' && after[name] !== before[name]) return false;
  return true;
}

function statOf(path: string): Stats | undefined {
  try {
    return stat(path);
  } catch {
    // Jest meets the same error, and words it.
    return undefined;
  }
}
