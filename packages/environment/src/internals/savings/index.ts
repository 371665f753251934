// Each speed-up looks for the private parts that it needs, and does nothing where they have moved.
import type {Config} from '@jest/types';
import {deferJestObjects} from './jest-objects';
import {identifyThroughCache} from './module-ids';
import {resolveThroughCache} from './resolution-cache';
import {readThroughCache} from './source-cache';

export {CircusStore} from './circus-store';

/** Lets one test file's runtime load modules with what the worker has kept from earlier files. */
export function speedUpLoading(runtime: object, config: Config.ProjectConfig, mayHideLookups: boolean): void {
  readThroughCache(runtime);
  deferJestObjects(runtime);
  if (!mayHideLookups) return;
  resolveThroughCache(runtime, config);
  identifyThroughCache(runtime);
}
