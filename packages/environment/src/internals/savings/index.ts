// Each saving looks for the private parts that it needs, and does nothing where they have moved.
import type {Config} from '@jest/types';
import {deferJestObjects} from './jest-objects';
import {resolveThroughCache} from './resolution-cache';
import {compileThroughCache} from './script-cache';
import {readThroughCache, transformThroughCache} from './source-cache';

export {CircusStore} from './circus-store';
export {cacheScripts} from './script-cache';

/** Lets one test file's runtime load modules with what the worker has kept from earlier files. */
export function speedUpLoading(runtime: object, config: Config.ProjectConfig): void {
  compileThroughCache(runtime);
  readThroughCache(runtime);
  transformThroughCache(runtime);
  resolveThroughCache(runtime, config);
  deferJestObjects(runtime);
}
