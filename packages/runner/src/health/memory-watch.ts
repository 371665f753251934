// The system kills a process without warning, so its memory has to be read from outside, beforehand.
import type {Crash} from '#core/formats';
import {containerLimit, residentMemory} from '#core/system';

const INTERVAL_MS = 200;

/** Works only on Linux, where another process's memory use is cheap to read. */
export class MemoryWatch {
  readonly #timer: NodeJS.Timeout | undefined;
  #last: {rss: number; at: number} | undefined;

  constructor(pid: number | undefined) {
    if (process.platform !== 'linux' || pid === undefined) return;
    this.#timer = setInterval(() => {
      const rss = residentMemory(pid);
      if (rss) this.#last = {rss, at: Date.now()};
    }, INTERVAL_MS).unref();
  }

  /** As last seen, or 0. */
  get rss(): number {
    return this.#last?.rss ?? 0;
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  lastBefore(death: Date): Crash['lastMemory'] {
    return {
      rss: this.#last?.rss,
      agoMs: this.#last && death.getTime() - this.#last.at,
      containerLimit: containerLimit(),
    };
  }
}
