// Relies on jest-haste-map passing changed files to watch mode in a `change` event with an `eventsQueue`.
import type {EventEmitter} from 'node:events';
import {realpathSync} from 'node:fs';
import {basename, dirname, join} from 'node:path';
import {attempt} from '../system/attempt';
import {requireFromJest} from './jest-packages';

type Change = {eventsQueue?: Array<{filePath: string}>} | undefined;

const hidden = new Set<string>();

/** Keeps a file that we write from starting another run. Only in Jest's own process. */
export function hideFromWatcher(path: string): void {
  if (hidden.size === 0) filterChanges();
  hidden.add(path).add(attempt(() => join(realpathSync(dirname(path)), basename(path))) ?? path);
}

function filterChanges(): void {
  const {prototype} = requireFromJest<{default: typeof EventEmitter}>('jest-haste-map').default;
  // eslint-disable-next-line @typescript-eslint/unbound-method -- called with its owner
  const {emit} = prototype;
  prototype.emit = function (name: string, change: Change, ...rest: unknown[]): boolean {
    const eventsQueue = change?.eventsQueue?.filter(({filePath}) => !hidden.has(filePath));
    return emit.call(this, name, eventsQueue ? {...change, eventsQueue} : change, ...rest);
  };
}
