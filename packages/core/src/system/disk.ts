import {existsSync, readFileSync} from 'node:fs';

/** For reading while tests run. A worker puts in functions that no test can mock or spy on. */
export const disk = {
  read: (path: string): string => readFileSync(path, 'utf8'),
  exists: (path: string): boolean => existsSync(path),
};
