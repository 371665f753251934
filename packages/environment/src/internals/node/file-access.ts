// Relies on `fs` calling its binding for each operation, with the path among the first arguments. A test sees only `fs` itself.
import fs from 'node:fs';
import {types} from 'node:util';
import {aroundCalls, onCall} from './calls';
import {nodeBinding} from './unmockable-fs';

/**
 * - `read`: its content. `stat`: its size and mode. `exists`: only what it is, as also before it is changed or removed.
 * - `list`: its entries. `tree`: all that is under it.
 * - `create`: it gets new content, whatever it held. `append`: it gets more.
 * - `make`: it is made, which fails if it is there. `ensure`: a folder is made unless it is there.
 */
export type Access = 'read' | 'stat' | 'exists' | 'list' | 'tree' | 'create' | 'append' | 'make' | 'ensure';

type Listener = (path: string, access: Access) => void;
/** What a function does with each of its arguments. */
type Uses = ReadonlyArray<Access | undefined>;
type UsesOf = Uses | ((args: unknown[]) => Uses);

const {O_EXCL, O_TRUNC, O_WRONLY} = fs.constants;
const byFlags = (given: unknown, flags = Number(given)): Uses => [
  flags & O_EXCL ? 'make' : flags & O_TRUNC ? 'create' : flags & O_WRONLY ? 'append' : 'read',
];
const byDepth = ([, options]: unknown[]): Uses => [
  (options as {recursive?: boolean} | undefined)?.recursive ? 'tree' : 'list',
];
const each = (names: string, uses: Uses): Record<string, Uses> =>
  Object.fromEntries(names.split(' ').map(name => [name, uses]));

/** Not every Node has them all. */
const OF_BINDING: Record<string, UsesOf> = {
  open: args => byFlags(args[1]),
  openFileHandle: args => byFlags(args[1]),
  writeFileUtf8: args => byFlags(args[2]),
  readFileUtf8: ['read'],
  ...each('stat lstat', ['stat']),
  ...each('access existsSync realpath readlink unlink rmdir rmSync chmod utimes', ['exists']),
  readdir: ['list'],
  readdirRecursive: ['tree'],
  ...each('copyFile link cpSyncOverrideFile', ['read', 'create']),
  rename: ['tree', 'create'],
  cpSyncCopyDir: ['tree', 'ensure'],
  cpSyncCheckPaths: ['stat', 'exists'],
  symlink: [undefined, 'make'],
  mkdir: args => [args[2] ? 'ensure' : 'make'],
};

/** These have bindings that cannot be reached. */
const OF_MODULES: Array<[owner: () => object, name: string, UsesOf]> = [
  [() => fs, 'opendir', byDepth],
  [() => fs, 'opendirSync', byDepth],
  [() => fs.promises, 'opendir', byDepth],
  [() => fs, 'openAsBlob', ['read']],
  [() => process, 'loadEnvFile', ['read']],
];

const listeners: Listener[] = [];

function tell(path: string | undefined, access: Access): void {
  if (path) for (const listener of listeners) listener(path, access);
}

/** Calls back before each operation, with its path as it was given. False if this Node cannot be watched. */
export function onFileAccess(listener: Listener): boolean {
  const binding = nodeBinding<Record<string, unknown>>('fs');
  if (typeof binding?.open !== 'function') return false;
  if (listeners.push(listener) > 1) return true;
  const watch = (owner: object, name: string, uses: UsesOf): void =>
    onCall(owner, name, args =>
      (typeof uses === 'function' ? uses(args) : uses).forEach(
        (access, index) => access && tell(textOf(args[index]), access),
      ),
    );
  for (const [name, uses] of Object.entries(OF_BINDING)) watch(binding, name, uses);
  for (const [owner, name, uses] of OF_MODULES) watch(owner(), name, uses);
  // What is read through a new link is its target.
  onCall(binding, 'symlink', ([target, link]) =>
    tell(
      isAbsolutePath(textOf(target) ?? '') ? textOf(target) : `${textOf(link)}/../${textOf(target)}`,
      'tree',
    ),
  );
  aroundCalls(binding, 'mkdtemp', (args, call) =>
    afterCall(args, call, made => tell(textOf(made), 'create')),
  );
  return true;
}

export const isAbsolutePath = (path: string): boolean => /^(?:[A-Za-z]:)?[\\/]|^file:/.test(path);

/** A function of the binding gives its result at once, through a promise, or to a request among its arguments. */
function afterCall(args: unknown[], call: () => unknown, use: (result: unknown) => void): unknown {
  const request = args.find(arg => Object(arg) === arg && 'oncomplete' in (arg as object));
  if (request) onCall(request, 'oncomplete', ([, result]) => use(result));
  const result = call();
  if (types.isPromise(result)) result.then(use, () => undefined);
  else use(result);
  return result;
}

const decoder = new TextDecoder();

/** Undefined for a file descriptor. */
function textOf(path: unknown): string | undefined {
  if (typeof path === 'string') return path;
  return types.isUint8Array(path) ? decoder.decode(path) : (path as Partial<URL> | null | undefined)?.href;
}
