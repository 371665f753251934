// Relies on `fs` calling its binding for each operation, with the path among the first arguments. A test sees only `fs` itself.
import fs from 'node:fs';
import {types} from 'node:util';
import {intercept} from '#core/system';
import {nodeBinding} from './unmockable-fs';

/**
 * - `read`: its content. `stat`: whether it is there, and what it is. `list`: its entries. `copy`: all that is under it.
 * - `create`: it gets new content, whatever it held. `change`: it is written to or removed.
 */
export type Access = 'read' | 'stat' | 'list' | 'copy' | 'create' | 'change';

type Listener = (path: string, access: Access) => void;
type Uses = ReadonlyArray<Access | undefined>;

const {O_EXCL, O_TRUNC, O_WRONLY} = fs.constants;
const byFlags = (flags: unknown): Uses => [
  Number(flags) & (O_TRUNC | O_EXCL) ? 'create' : Number(flags) & O_WRONLY ? 'change' : 'read',
];
const each = (names: string, uses: Uses): Record<string, Uses> =>
  Object.fromEntries(names.split(' ').map(name => [name, uses]));

/** What each function does with its arguments. Not every Node has them all. */
const OF_BINDING: Record<string, Uses | ((args: unknown[]) => Uses)> = {
  open: args => byFlags(args[1]),
  openFileHandle: args => byFlags(args[1]),
  writeFileUtf8: args => byFlags(args[2]),
  readFileUtf8: ['read'],
  ...each('stat lstat access existsSync realpath readlink', ['stat']),
  readdir: ['list'],
  readdirRecursive: ['copy'],
  ...each('copyFile link cpSyncOverrideFile', ['read', 'create']),
  ...each('rename cpSyncCopyDir', ['copy', 'create']),
  cpSyncCheckPaths: ['stat', 'stat'],
  symlink: [undefined, 'create'],
  ...each('mkdir mkdtemp', ['create']),
  ...each('unlink rmdir rmSync chmod utimes', ['change']),
};

/** These have bindings that cannot be reached. */
const OF_MODULES: Array<[owner: () => object, name: string, Uses]> = [
  [() => fs, 'opendir', ['list']],
  [() => fs, 'opendirSync', ['list']],
  [() => fs.promises, 'opendir', ['list']],
  [() => fs, 'openAsBlob', ['read']],
];

const listeners: Listener[] = [];
const originals = new WeakMap<object, unknown>();

/** The function as it was before it was watched. */
export const withoutWatching = (fn: unknown): unknown => originals.get(fn as object) ?? fn;

/** Calls back before each operation, with its path as it was given. False if this Node cannot be watched. */
export function onFileAccess(listener: Listener): boolean {
  const binding = nodeBinding<Record<string, unknown>>('fs');
  if (typeof binding?.open !== 'function') return false;
  if (listeners.push(listener) > 1) return true;
  for (const [name, uses] of Object.entries(OF_BINDING)) watch(binding, name, uses);
  for (const [owner, name, uses] of OF_MODULES) watch(owner(), name, uses);
  return true;
}

function watch(owner: object, name: string, uses: (typeof OF_BINDING)[string]): void {
  const original: unknown = Reflect.get(owner, name);
  if (typeof original !== 'function') return;
  const watched = intercept(original, (fn: () => unknown, self, args: unknown[]) => {
    (typeof uses === 'function' ? uses(args) : uses).forEach((access, index) => {
      const path = access && textOf(args[index]);
      if (path) for (const listener of listeners) listener(path, access);
    });
    return Reflect.apply(fn, self, args) as unknown;
  });
  originals.set(watched, original);
  Reflect.set(owner, name, watched);
}

const decoder = new TextDecoder();

/** Undefined for a file descriptor. */
function textOf(path: unknown): string | undefined {
  if (typeof path === 'string') return path;
  return types.isUint8Array(path) ? decoder.decode(path) : (path as Partial<URL> | null | undefined)?.href;
}
