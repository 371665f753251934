// Records each `expect` as it begins. A matcher can fill the heap in one step, between two samples.
import type {JournalRecord} from '#core/formats';
import {intercept} from '#core/system';
import {stackAbove} from '#core/stacks';

/** How many calls to record. Each costs a stack trace and a write. */
const MOST = 1000;

type Expect = (...args: unknown[]) => unknown;

export class Expects {
  /** Negative while nothing is recorded. */
  #left = -1;

  constructor(private readonly record: (record: JournalRecord) => void) {}

  /** `holders` are where tests take `expect` from: the sandbox, and what `@jest/globals` gives. */
  wrap(expect: Expect, holders: readonly object[]): void {
    const note = (fn: Expect, self: unknown, args: unknown[]): unknown => {
      if (this.#left >= 0) this.record({type: 'expect', stack: this.#left-- > 0 ? stackAbove(note) : null});
      return fn.apply(self, args);
    };
    const noting = intercept(expect, note);
    for (const holder of holders)
      if (Reflect.get(holder, 'expect') === expect) Reflect.set(holder, 'expect', noting);
  }

  start(): void {
    this.#left = MOST;
  }

  stop(): void {
    this.#left = -1;
    this.record({type: 'expect', stack: null});
  }
}
