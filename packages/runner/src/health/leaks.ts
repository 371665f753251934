// Notices a worker's heap filling up from file to file, in time to replace the worker.
import type {FindingOf} from '#core/findings';
import type {JobReply} from '#core/protocol';

/** What each file added to a worker's memory, in bytes. */
export type Retained = FindingOf<'memory'>['kept'];

/** A worker's memory after one of its files. */
export interface Sample {
  file: string;
  bytes: number;
}

/** Most samples include garbage, but what has leaked is never more than any later sample. */
export function retainedBy(samples: readonly Sample[]): Retained {
  let least = Infinity;
  const live = samples
    .toReversed()
    .map(({file, bytes}) => ({file, bytes: (least = Math.min(least, bytes))}))
    .reverse();
  // What the first file loaded, such as a compiler, a new worker would load again.
  return live.slice(1).map(({file, bytes}, index) => ({file, bytes: bytes - (live[index]?.bytes ?? bytes)}));
}

/** The heap of one slot's worker after each of its files. */
export class HeapHistory {
  #samples: Sample[] = [];
  /** The same with Buffers. */
  #managed: Sample[] = [];
  /** Files that grew the heap of a worker which then passed `workerIdleMemoryLimit`. */
  #growers = 0;

  /** A new worker has started. */
  reset(): void {
    [this.#samples, this.#managed] = [[], []];
  }

  /** What the files retain, given the worker's memory after a collection. Empty unless that matters beside `limit`. */
  retainedOf(live: number | undefined, limit: number): Retained {
    const last = this.#managed.at(-1);
    const retained =
      last && live !== undefined ? retainedBy([...this.#managed.slice(0, -1), {...last, bytes: live}]) : [];
    return retained.reduce((sum, {bytes}) => sum + bytes, 0) > 0.1 * limit ? retained : [];
  }

  /** Returns the leak once another file like the earlier ones might not fit, or once it has passed `idleLimit`. */
  add(
    file: string,
    {memory, liveHeap, managedMemory = 0}: Pick<JobReply<unknown>, 'memory' | 'liveHeap' | 'managedMemory'>,
    idleLimit: number,
  ): Pick<FindingOf<'memory'>, 'near' | 'limit' | 'kept'> | undefined {
    this.#samples.push({file, bytes: liveHeap ?? memory.heap});
    this.#managed.push({file, bytes: managedMemory});
    if (liveHeap === undefined || !memory.limit) return undefined;
    const retained = retainedBy(this.#samples);
    const total = retained.reduce((sum, {bytes}) => sum + bytes, 0);
    const largest = retained.reduce((most, {bytes}) => Math.max(most, bytes), 0);
    if (total > 0.1 * memory.limit && liveHeap + largest > 0.7 * memory.limit)
      return {near: 'heap', limit: memory.limit, kept: retained};
    if (memory.heap <= idleLimit || total < 0.1 * idleLimit) return undefined;
    // A single step can be one file's large import.
    this.#growers += retained.filter(({bytes}) => bytes > largest / 4).length;
    return this.#growers > 1 ? {near: 'workerIdleMemoryLimit', limit: idleLimit, kept: retained} : undefined;
  }
}
