// Checks, as Jest runs, that its private parts are still as an adapter expects them.
import type {JestChange} from '../protocol/messages';
import {jestVersion} from './jest-packages';

/** For each field, the tag that `Object.prototype.toString` gives its value, or `any` if it only has to be there. */
export type Shape = Record<string, string>;

export function missingFields(value: unknown, shape: Shape): string[] {
  const object = Object(value) as Record<string, unknown>;
  return Object.keys(shape).filter(name =>
    shape[name] === 'any'
      ? !(name in object)
      : Object.prototype.toString.call(object[name]) !== `[object ${shape[name]}]`,
  );
}

const CONSEQUENCES = {
  tree: [
    "jest-circus's tree of tests",
    'After a crash the rest of that file is not run and its snapshots are not saved. No file is split, a lock is held for its whole file, and hangs are not detected',
  ],
  snapshots: [
    "jest-snapshot's state",
    'A file that crashes adds, updates and removes no snapshot, and no file is split',
  ],
};

export function describeChange({part, missing}: JestChange): string {
  const [what, consequence] = CONSEQUENCES[part];
  return `in Jest ${jestVersion()}, ${what} is not as expected (${missing.join(', ')}). ${consequence}. Upgrade jest-abort, or use an earlier Jest.`;
}
