import {createHash} from 'node:crypto';
import * as nodeModule from 'node:module';
import {join} from 'node:path';
import {cachedDataVersionTag} from 'node:v8';
import {jestCore} from '#core/internals';
import {CodeStore} from './code-store';

/** Whether the current job may use what earlier ones left. Off outside a worker of ours. */
export const speedUps = {on: false};

const {enableCompileCache, flushCompileCache} = nodeModule as {
  enableCompileCache?: () => void;
  flushCompileCache?: () => void;
};
let unsaved = false;
/** Of the file that holds the code of what tests load, which Node's own cache does not cover. */
let storeName: string | undefined;
const stores = new Map<string, CodeStore>();

/** From Node 22, the compiled code of Jest, Babel and jsdom is kept on disk between processes. */
export function useCompileCache(): void {
  // V8 counts coverage less exactly in code from a cache, and before Node 22 can lose its handler for import().
  if (process.env.NODE_V8_COVERAGE || process.env.NODE_DISABLE_COMPILE_CACHE || !enableCompileCache) return;
  enableCompileCache();
  unsaved = true;
  // Projects that share an installation share most of their packages.
  const user = [jestCore(), process.version, process.arch, cachedDataVersionTag()].join();
  storeName = `jest-abort-code-${createHash('sha1').update(user).digest('hex')}`;
}

export function codeStoreIn(directory: string): CodeStore | undefined {
  if (storeName && !stores.has(directory)) stores.set(directory, new CodeStore(join(directory, storeName)));
  return stores.get(directory);
}

/** Node would save it only at an orderly exit, and the worker that replaces a dead one needs it most. */
export function saveCompileCache(): void {
  if (unsaved) flushCompileCache?.();
  unsaved = false;
}
