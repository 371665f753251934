import {totalmem} from 'node:os';
import {getHeapStatistics} from 'node:v8';

const MB = 2 ** 20;
/** The most that any Node's young generation adds to `heap_size_limit`. */
const YOUNG = 192 * MB;

const rss = process.memoryUsage.rss.bind(process);
const heapUsed = (): number => getHeapStatistics().used_heap_size;
/** The heap size at which this process dies. */
export const HEAP_LIMIT = heapLimit();

export const sampleMemory = (): Record<'heap' | 'rss' | 'limit', number> => ({
  heap: heapUsed(),
  rss: rss(),
  limit: HEAP_LIMIT,
});

/** What a collection can free: the heap, and the Buffers that it holds. */
export function managedMemory(): number {
  const {used_heap_size: heap, external_memory: external} = getHeapStatistics();
  return heap + external;
}

let lastLive = 0;

/** The heap is filling, and has grown since it was last measured. So only a leak causes many forced GCs. */
export const isWorthMeasuring = (): boolean =>
  heapUsed() >= Math.max(0.4 * HEAP_LIMIT, lastLive + 0.1 * HEAP_LIMIT);

/**
 * What stays on the heap once V8 has freed all that it can. One `gc()` is not enough: it keeps compiled code,
 * which V8 frees before it runs out of memory.
 */
export async function measureLiveHeap(): Promise<number | undefined> {
  try {
    const {Session} = require('node:inspector/promises') as typeof import('node:inspector/promises');
    const inspector = new Session();
    inspector.connect();
    await inspector.post('HeapProfiler.collectGarbage').finally(() => inspector.disconnect());
  } catch {
    // This Node has no inspector.
    return undefined;
  }
  return (lastLive = heapUsed());
}

/** Given after the user's own flag, it lifts that limit. */
export const wholeMemoryFlag = (): string => `--max-old-space-size=${Math.floor(totalmem() / MB)}`;

function heapLimit(): number {
  const flags = [process.env.NODE_OPTIONS, ...process.execArgv].join(' ');
  const given = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size=(\d+)/g)].at(-1)?.[1]);
  const {heap_size_limit: total} = getHeapStatistics();
  return given ? given * MB : Math.max(total / 2, total - YOUNG);
}

/** Jest takes a `workerIdleMemoryLimit` of 1 or less as a share of the machine's memory. */
export const idleLimitOf = ({
  workerIdleMemoryLimit: limit = Infinity,
}: {
  workerIdleMemoryLimit?: number;
}): number => (limit <= 1 ? totalmem() * limit : limit);
