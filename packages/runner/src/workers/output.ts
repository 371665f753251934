import type {Readable, Writable} from 'node:stream';
import type {Captured} from '#core/causes';
import {MUTE} from '#core/protocol';
import {ExactDecoder, writeExactly} from '../internals/raw-bytes';
import {DumpFilter} from './dump-filter';

const BUFFERED_BYTES = 64 * 1024;

const SIGN = new RegExp(`(${MUTE.on}|${MUTE.off})`, 'g');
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
  readonly dumps: DumpFilter;
  #muted = false;
  /** What may be the start of a `MUTE` mark that was split across chunks. */
  #partial = '';
  readonly #chunks: Buffer[] = [];
  #buffered = 0;
  #total = 0;

  constructor(
    private readonly source: Readable,
    private readonly target: Writable,
  ) {
    this.dumps = new DumpFilter(text => writeExactly(target, text));
    source.on('data', (chunk: Buffer) => {
      this.#keep(chunk);
      // Jest's reporters turn each chunk into a string, which would split characters.
      this.#pass(this.#decoder.write(chunk));
      if (target.writableNeedDrain && this.#throttled) pauseUntilDrained(source, target);
    });
    source.once('close', () => this.#pass(this.#decoder.end()));
    // A stream that was unpiped stays paused, and the worker would block once the pipe is full.
    source.resume();
  }

  readonly #decoder = new ExactDecoder();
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
    const start = this.#total - this.#buffered;
    return {
      text: Buffer.concat(this.#chunks)
        .subarray(Math.max(0, offset - start))
        .toString()
        .replace(SIGN, ''),
      cut: offset < start,
    };
  }

  #pass(text: string): void {
    const parts = (this.#partial + text).split(SIGN);
    const last = parts.pop() ?? '';
    const tail = last.slice(last.lastIndexOf('\0') >>> 0);
    this.#partial = tail.length > 1 && [MUTE.on, MUTE.off].some(sign => sign.startsWith(tail)) ? tail : '';
    for (const part of [...parts, last.slice(0, last.length - this.#partial.length)]) {
      if (part === MUTE.on || part === MUTE.off) this.#muted = part === MUTE.on;
      else if (part && this.target === process.stderr) this.dumps.write(part, this.#muted);
      else if (part && !this.#muted) writeExactly(this.target, part);
    }
  }

  #keep(chunk: Buffer): void {
    this.#chunks.push(chunk);
    this.#buffered += chunk.length;
    this.#total += chunk.length;
    while (this.#chunks[0] && this.#buffered - this.#chunks[0].length >= BUFFERED_BYTES)
      this.#buffered -= this.#chunks.shift()?.length ?? 0;
  }
}
