import {createRequire} from 'node:module';
import {join} from 'node:path';
import {UserError} from '#core/text';

export function jestBinary(cwd: string): string {
  for (const from of [join(cwd, 'index.js'), __filename]) {
    try {
      return createRequire(from).resolve('jest/bin/jest');
    } catch {
      // Try the next place.
    }
  }
  throw new UserError(`Jest was not found from ${cwd}.`);
}
