// Keeps the resident memory of all workers together under `memoryLimit`. Pure: it decides, and the slot acts.
import type {Sample} from './leaks';

/** The share of the limit that workers may plan to fill. The rest is for Jest's process, and for a file's peak. */
const USABLE = 0.9;
/** The recent files from which the growth of the next is guessed. */
const RECENT = 8;

export class MemoryGuard {
  /** By slot, for its present worker. */
  readonly #samples = new Map<number, Sample[]>();
  /** The slots that still take files. */
  readonly #open: Set<number>;
  /** The slots whose worker is to be replaced as soon as its file ends. */
  readonly #marked = new Set<number>();
  #growths: number[] = [];

  /** `rssOf` gives a slot's worker's memory as last seen, or 0. */
  constructor(
    readonly limit: number,
    slots: number,
    private readonly rssOf: (slot: number) => number,
  ) {
    this.#open = new Set(Array.from({length: slots}, (_, index) => index + 1));
  }

  /** The slot's worker has ended. */
  reset(slot: number): void {
    this.#samples.delete(slot);
    this.#marked.delete(slot);
  }

  /** The slot will take no further file. */
  close(slot: number): void {
    this.#open.delete(slot);
  }

  /** What to do with a worker that has finished a file, if anything. */
  afterFile(slot: number, sample: Sample): 'replace' | 'idle' | undefined {
    const samples = this.#samples.get(slot) ?? [];
    this.#samples.set(slot, samples);
    const before = samples.at(-1);
    samples.push(sample);
    if (before)
      this.#growths = [...this.#growths.slice(1 - RECENT), Math.max(0, sample.bytes - before.bytes)];
    const action = this.#decide(slot);
    if (action === 'idle') this.close(slot);
    return action;
  }

  #decide(slot: number): 'replace' | 'idle' | undefined {
    const slots = [...new Set([...this.#open, ...this.#samples.keys()])];
    // A worker that is still starting will be about as large as this one was after its first file.
    const fresh = this.#samples.get(slot)?.[0]?.bytes ?? 0;
    const sizeOf = (id: number): number =>
      Math.max(this.rssOf(id), this.#samples.get(id)?.at(-1)?.bytes ?? fresh);
    const total = slots.reduce((sum, id) => sum + sizeOf(id), 0);
    const growth = this.#growths.toSorted((a, b) => a - b)[this.#growths.length >> 1] ?? 0;
    if (total + growth * slots.length <= USABLE * this.limit) return undefined;

    // A worker that has run one file is hardly larger than its successor would be.
    const grown = slots.filter(id => (this.#samples.get(id)?.length ?? 0) > 1);
    const [largest] = grown
      .filter(id => id === slot || !this.#marked.has(id))
      .sort((a, b) => sizeOf(b) - sizeOf(a));
    if (largest === slot || this.#marked.has(slot)) return 'replace';
    if (largest !== undefined) this.#marked.add(largest);
    // Those that are marked are still at work, and may not finish in time.
    if (grown.length > 0 && total + growth <= USABLE * this.limit) return undefined;
    return grown.includes(slot) || !this.#open.has(slot) || this.#open.size === 1 ? 'replace' : 'idle';
  }
}
