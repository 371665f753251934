import {dirname, join} from 'node:path';

/** The folder that all of jest-abort's code is under, built or not. */
export const PACKAGES_DIR = join(dirname(require.resolve('#package')), 'packages');

/** The path of a built file that Jest or Node loads by itself, such as `entryPath('runner', 'index')`. */
export const entryPath = (folder: string, name: string): string =>
  join(PACKAGES_DIR, folder, 'dist', `${name}.js`);
