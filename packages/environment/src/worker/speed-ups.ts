import * as nodeModule from 'node:module';

/** Whether the current job may use what earlier ones left. Off outside a worker of ours. */
export const speedUps = {on: false};

const {enableCompileCache, flushCompileCache} = nodeModule as {
  enableCompileCache?: () => void;
  flushCompileCache?: () => void;
};
let unsaved = false;

/** From Node 22, the compiled code of Jest, Babel and jsdom is kept on disk between processes. */
export function useCompileCache(): void {
  // V8 counts coverage less exactly in code from the cache.
  if (process.env.NODE_V8_COVERAGE) return;
  enableCompileCache?.();
  unsaved = true;
}

/** Node would save it only at an orderly exit, and the worker that replaces a dead one needs it most. */
export function saveCompileCache(): void {
  if (unsaved) flushCompileCache?.();
  unsaved = false;
}
