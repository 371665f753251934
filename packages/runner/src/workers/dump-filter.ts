// What Node and Jest print as a worker dies is long, and the failure message says it better.

const DUMP_START =
  /^(?:<--- Last few GCs|----- Native stack trace|FATAL ERROR: |#\n# Fatal | {2}(?:\S{1,12})?● {1,2}\S{0,12}process\.exit called with|\S.*:\d+\n.*\n[ \t]*\^+$)/m;
/** A worker that lives this long after such text was not dying. */
const HOLD_MS = 2000;

/** Holds back what looks like a dump until it is known whether the worker died. */
export class DumpFilter {
  #held: string | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly print: (text: string) => void) {}

  write(text: string, muted: boolean): void {
    const start = this.#held === undefined ? text.slice(0, 65_536).search(DUMP_START) : 0;
    if (!muted && start !== 0)
      this.print(start < 0 ? text : text.slice(0, start).replace(/(?<=^|\n)\n$/, ''));
    if (start < 0) return;
    this.#held = (this.#held ?? '') + text.slice(start);
    this.#timer ??= setTimeout(() => this.release(), HOLD_MS).unref();
    if (this.#held.length > 2 ** 20) this.release();
  }

  release(): void {
    const held = this.take();
    if (held) this.print(held);
  }

  take(): string | undefined {
    const held = this.#held;
    clearTimeout(this.#timer);
    this.#held = this.#timer = undefined;
    return held;
  }
}
