import type {Readable, Writable} from 'node:stream';
import type {Captured} from '#core/causes';

const KEPT_BYTES = 64 * 1024;

const paused = new Map<Writable, Set<Readable>>();

/** One listener for all workers: Node warns of a leak from the eleventh. */
function pauseUntilDrained(source: Readable, target: Writable): void {
  const sources = paused.get(target) ?? new Set();
  if (sources.size === 0) {
    paused.set(target, sources);
    target.once('drain', () => {
      paused.delete(target);
      for (const waiting of sources) waiting.resume();
    });
  }
  sources.add(source.pause());
}

/** Passes a worker's stdout or stderr on, and keeps the end of it for a failure message. */
export class Output {
  readonly #chunks: Buffer[] = [];
  #kept = 0;
  #total = 0;

  constructor(
    private readonly source: Readable,
    target: Writable,
  ) {
    source.on('data', (chunk: Buffer) => {
      this.#keep(chunk);
      // Jest's reporters turn each chunk into a string, which would split characters.
      target.write(this.#decoder.decode(chunk, {stream: true}));
      if (target.writableNeedDrain && this.#throttled) pauseUntilDrained(source, target);
    });
    // A stream that was unpiped stays paused, and the worker would block once the pipe is full.
    source.resume();
  }

  readonly #decoder = new TextDecoder('utf-8', {ignoreBOM: true});
  #throttled = true;

  get total(): number {
    return this.#total;
  }

  /** The worker is gone: read what is left, however slow the terminal. */
  finish(): void {
    this.#throttled = false;
    this.source.resume();
  }

  since(offset: number): Captured {
    const start = this.#total - this.#kept;
    return {
      text: Buffer.concat(this.#chunks)
        .subarray(Math.max(0, offset - start))
        .toString(),
      cut: offset < start,
    };
  }

  #keep(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#kept += chunk.length;
    this.#total += chunk.length;
    while (this.#chunks[0] && this.#kept - this.#chunks[0].length >= KEPT_BYTES)
      this.#kept -= this.#chunks.shift()?.length ?? 0;
  }
}
