// Relies on the runtime's private `readFile`, and the map of sources beside it.
// Jest reads every module from disk again for each test file. Checking it with `stat` is several times quicker.
import fs from 'node:fs';
import {HEAP_LIMIT} from '#core/system';
import {withoutWatching} from '../node/calls';
import {nodeBinding} from '../node/unmockable-fs';

import {savings} from './switch';

interface Reader {
  readFile(this: Reader, path: string): string;
  strings?: unknown;
  _cacheFS?: unknown;
}

interface Cached {
  source: string;
  ctimeMs: number;
  ino: number;
  size: number;
}

/** A file that changed more recently may change again within one tick of the file system's clock. */
const SETTLED_MS = 2000;
/** Characters to keep at most. A suite that only just fits a small heap must still fit. */
const BUDGET = Math.min(64 * 2 ** 20, HEAP_LIMIT / 32);

// Captured at load time, before a test can mock them.
const stat = fs.statSync;
const {now} = Date;

/** The functions behind a read. Tests share them with Jest: a spy replaces those of `fs`, mock-fs the binding's. */
const READ_PATH = [
  ...['readFileSync', 'openSync', 'fstatSync', 'readSync'].map(name => asItIsNow(fs, name)),
  ...['readFileUtf8', 'open', 'fstat', 'read', 'stat'].map(name => asItIsNow(nodeBinding('fs') ?? {}, name)),
  asItIsNow(require('node:path') as object, 'toNamespacedPath'),
];

const cached = new Map<string, Cached>();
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
    const sources = this.strings ?? this._cacheFS;
    const found =
      savings.on && sources instanceof Map && !sources.has(path) && readsTheDisk() && statOf(path);
    if (!found) return readWithFullStack(readFile, this, path);
    const {ctimeMs, ino, size} = found;
    const known = cached.get(path);
    if (known?.ctimeMs === ctimeMs && known.ino === ino && known.size === size) {
      sources.set(path, known.source);
      return known.source;
    }
    const source = readWithFullStack(readFile, this, path);
    if (now() - ctimeMs > SETTLED_MS && (spent += size) < BUDGET)
      cached.set(path, {source, ctimeMs, ino, size});
    return source;
  };
}

/** Our two frames must not push the user's out of a deep stack. Jest prints none of ours: scripts/bundle.js says why. */
function readWithFullStack(readFile: Reader['readFile'], reader: Reader, path: string): string {
  Error.stackTraceLimit += 2;
  try {
    return readFile.call(reader, path);
  } finally {
    Error.stackTraceLimit -= 2;
  }
}

/** While a test has replaced any step of a read, what the disk holds says nothing of what Jest would get. */
const readsTheDisk = (): boolean => READ_PATH.every(isUnchanged => isUnchanged());

function asItIsNow(owner: object, name: string): () => boolean {
  const original: unknown = Reflect.get(owner, name);
  return () => withoutWatching(Reflect.get(owner, name)) === original;
}

function statOf(path: string): fs.Stats | undefined {
  try {
    return stat(path);
  } catch {
    // Jest's own read gets the same error, and reports it.
    return undefined;
  }
}
