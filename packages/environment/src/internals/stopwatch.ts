// Relies on circus taking `setTimeout` from the sandbox as it loads.
import {discountTime, type Test} from './circus-tree';

type Timers = Pick<typeof globalThis, 'setTimeout' | 'clearTimeout'>;

interface Limit {
  fire: () => void;
  leftMs: number;
  since: number;
  timer?: ReturnType<typeof setTimeout>;
}

/** Keeps the time that a file spends waiting for the runner out of its tests' timeouts and durations. */
export class Stopwatch {
  readonly tests = new Set<Test>();
  readonly #limits = new Set<Limit>();
  #waits = 0;
  #pausedAt = 0;
  #real: Timers | undefined;

  /** Circus takes `setTimeout` from the sandbox as it loads, so it alone gets these. Returns the undo. */
  lendTimers(sandbox: Timers): () => void {
    const {setTimeout, clearTimeout} = sandbox;
    this.#real = {setTimeout: setTimeout.bind(sandbox), clearTimeout: clearTimeout.bind(sandbox)};
    Object.assign(sandbox, {
      setTimeout: (fire: () => void, leftMs: number = 0): Limit => {
        const limit: Limit = {fire, leftMs, since: 0};
        this.#limits.add(limit);
        if (this.#waits === 0) this.#start(limit);
        return limit;
      },
      clearTimeout: (limit: Limit): void => {
        if (this.#limits.delete(limit)) this.#real?.clearTimeout(limit.timer);
      },
    });
    return () => void Object.assign(sandbox, {setTimeout, clearTimeout});
  }

  async during<T>(wait: Promise<T>): Promise<T> {
    if (this.#waits++ === 0) this.#pause();
    try {
      return await wait;
    } finally {
      // At the end of every wait: this test may finish while a concurrent one is still waiting.
      this.#discount();
      if (--this.#waits === 0) for (const limit of this.#limits) this.#start(limit);
    }
  }

  /** Drops all references to the sandbox. */
  clear(): void {
    this.tests.clear();
    this.#limits.clear();
    this.#real = undefined;
  }

  #pause(): void {
    this.#pausedAt = Date.now();
    for (const limit of this.#limits) {
      this.#real?.clearTimeout(limit.timer);
      limit.leftMs -= this.#pausedAt - limit.since;
    }
  }

  #discount(): void {
    const now = Date.now();
    for (const test of this.tests) discountTime(test, this.#pausedAt, now);
    this.#pausedAt = now;
  }

  #start(limit: Limit): void {
    limit.since = Date.now();
    limit.timer = this.#real?.setTimeout(
      () => this.#limits.delete(limit) && limit.fire(),
      Math.max(0, limit.leftMs),
    );
  }
}
