// Each speed-up looks for the private parts that it needs, and does nothing where they have moved.
import {deferJestObjects} from './jest-objects';
import {readThroughCache} from './source-cache';

export {CircusStore} from './circus-store';

/** Lets one test file's runtime load modules with what the worker has kept from earlier files. */
export function speedUpLoading(runtime: object): void {
  readThroughCache(runtime);
  deferJestObjects(runtime);
}
