import {getHeapStatistics, setFlagsFromString} from 'node:v8';
import {runInNewContext} from 'node:vm';
import type {Memory} from '#core/formats';

const MB = 2 ** 20;
/** The most that any Node's young generation adds to `heap_size_limit`. */
const YOUNG = 192 * MB;

const rss = process.memoryUsage.rss.bind(process);
const heapUsed = (): number => getHeapStatistics().used_heap_size;
const limit = heapLimit();

export const sampleMemory = (): Memory => ({heap: heapUsed(), rss: rss(), limit});

let lastLive = 0;

/**
 * What stays on the heap after a full collection, once that is worth knowing: the heap is filling, and has
 * grown since the last look. So a suite that does not leak is seldom or never collected.
 */
export function measureLiveHeap(): number | undefined {
  if (heapUsed() < Math.max(0.4 * limit, lastLive + 0.1 * limit)) return undefined;
  const exposed = typeof globalThis.gc === 'function';
  setFlagsFromString('--expose-gc');
  (runInNewContext('gc') as () => void)();
  if (!exposed) setFlagsFromString('--no-expose-gc');
  return (lastLive = heapUsed());
}

function heapLimit(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const given = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]);
  const {heap_size_limit: total} = getHeapStatistics();
  return given ? given * MB : Math.max(total / 2, total - YOUNG);
}
