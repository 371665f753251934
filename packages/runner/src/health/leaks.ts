// Notices a worker's heap filling up from file to file, in time to replace the worker.
import {megabytes} from '#core/messages';
import type {JobReply} from '#core/protocol';
import {oneLine, plural} from '#core/text';

const NAMED_FILES = 5;

/** What each file left on the heap of a worker that had to be replaced. */
export type Leak = Array<{file: string; kept: number}>;

/** One worker's heap after each of its files. */
export class HeapHistory {
  readonly #samples: Array<{file: string; heap: number}> = [];

  /** Returns the leak once another file like the earlier ones might not fit. */
  add(file: string, {memory, liveHeap}: Pick<JobReply<unknown>, 'memory' | 'liveHeap'>): Leak | undefined {
    this.#samples.push({file, heap: liveHeap ?? memory.heap});
    if (liveHeap === undefined || !memory.limit) return undefined;
    const leak = this.#kept();
    const total = leak.reduce((sum, {kept}) => sum + kept, 0);
    const largest = leak.reduce((most, {kept}) => Math.max(most, kept), 0);
    // What the first file loaded, such as a compiler, a new worker would load again.
    return total > 0.1 * memory.limit && liveHeap + largest > 0.7 * memory.limit ? leak : undefined;
  }

  /** Most samples include garbage, but what has leaked is never more than any later sample. */
  #kept(): Leak {
    let least = Infinity;
    const live = this.#samples
      .toReversed()
      .map(({file, heap}) => ({file, heap: (least = Math.min(least, heap))}))
      .reverse();
    return live.slice(1).map(({file, heap}, index) => ({file, kept: heap - (live[index]?.heap ?? heap)}));
  }
}

export function describeLeaks(leaks: readonly Leak[]): string {
  const worst = leaks
    .flat()
    .sort((a, b) => b.kept - a.kept)
    .slice(0, NAMED_FILES)
    .filter(({kept}) => megabytes(kept) > 0);
  return [
    `test files are leaking memory, so a worker was replaced ${plural(leaks.length, 'time')} before its heap ran out. These kept the most:`,
    ...worst.map(({file, kept}) => `  ${oneLine(file)}: about ${megabytes(kept)} MB`),
    'Look for a patched Node module, a listener or a timer that outlives the file. Setting workerIdleMemoryLimit turns this off.',
  ].join('\n');
}
