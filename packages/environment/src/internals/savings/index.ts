// Each saving looks for the private parts that it needs, and does nothing where they have moved.
import type {Config} from '@jest/types';
import {requireInternalsDirectly} from './internal-requires';
import {deferJestObjects} from './jest-objects';
import {identifyThroughCache} from './module-ids';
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
  identifyThroughCache(runtime);
  deferJestObjects(runtime);
  requireInternalsDirectly(runtime);
}
