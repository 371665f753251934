// Who runs which tests of a split file. Pure.
import type {TestInfo} from '#core/formats';
import {MAX_LOADS_WITH_NEW_TESTS} from '#core/recovery';
import {groupBy} from '#core/system';
import {fullName} from '#core/text';

export interface SplitOptions {
  /** What stays together when several workers share the file; undefined if one does it all. */
  by: 'test' | 'describe' | undefined;
  /** Each load of the file runs one test, for `isolate: 'test'`. */
  single: boolean;
}

/** What one load of the file has taken. */
export interface Share {
  ids: Set<string>;
  /** How many entries of the Split's `#log` it has been sent. */
  logOffset: number;
}

/** A file that fails to load again, or no longer defines the free tests, is not loaded for ever. */
const MOST_EMPTY_LOADS = 3;

export class Split {
  /** The tests as first listed. Later loads take their ids from it. */
  known: readonly TestInfo[] | null = null;
  readonly #unitOf = new Map<string, number>();
  readonly #owned = new Set<string>();
  readonly #log: string[] = [];
  /** Null once taken. */
  #units: Array<string[] | null> = [];
  #free = 0;
  #closed = false;
  #emptyLoads = 0;
  #loadsWithNewTests = 0;

  constructor(readonly options: SplitOptions) {}

  get shared(): boolean {
    return this.options.by !== undefined;
  }

  get hasMore(): boolean {
    return !this.settled && this.#free > 0;
  }

  /** No further load will be of use. */
  get settled(): boolean {
    return this.#closed || this.#emptyLoads >= MOST_EMPTY_LOADS || (this.known !== null && this.#free === 0);
  }

  list(tests: readonly TestInfo[]): void {
    if (this.known) return;
    this.known = tests;
    const runnable = tests.filter(test => !test.off);
    const units = [...groupBy(runnable, this.#keyFor(runnable)).values()].map(unit =>
      unit.map(test => test.id),
    );
    units.forEach((unit, index) => unit.forEach(id => this.#unitOf.set(id, index)));
    this.#units = units;
    this.#free = units.length;
  }

  /**
   * Gives out the unit that holds `id`, if it is free, in a batch with the units after it. Batches start large, so
   * that few workers run each block's hooks, and shrink, so that all workers end together.
   * Example: with 40 free units and 2 workers, the batches have at most 10 units, then 8, then 6, down to 1.
   */
  take(share: Share, id: string, workers: number): {mine: string[]; theirs: string[]} {
    const theirs = this.#log.slice(share.logOffset);
    const start = this.#unitOf.get(id) ?? Infinity;
    const size = this.options.single ? 1 : Math.ceil(this.#free / (2 * workers));
    const wanted = [id];
    for (let index = start + 1; index < start + size && this.#units[start] && this.#units[index]; index++)
      wanted.push(this.#units[index]?.[0] ?? id);
    const mine = this.#closed ? [] : this.assign(share, wanted);
    share.logOffset = this.#log.length;
    return {mine, theirs};
  }

  /** Takes those of these tests that are free, each with its whole unit. */
  assign(share: Share, ids: readonly string[]): string[] {
    return ids.flatMap(id => {
      if (this.#owned.has(id)) return [];
      const index = this.#unitOf.get(id);
      // A test that only a later load defines is a unit of its own.
      const unit = index === undefined ? [id] : (this.#units[index] ?? []);
      if (index !== undefined) [this.#units[index], this.#free] = [null, this.#free - 1];
      for (const member of unit) {
        this.#owned.add(member);
        this.#log.push(member);
        share.ids.add(member);
      }
      return unit;
    });
  }

  ended(share: Share): void {
    if (!this.known) this.close();
    this.#emptyLoads = share.ids.size === 0 ? this.#emptyLoads + 1 : 0;
    const onlyNew = share.ids.size > 0 && [...share.ids].every(id => !this.#unitOf.has(id));
    if (onlyNew && ++this.#loadsWithNewTests >= MAX_LOADS_WITH_NEW_TESTS) this.close();
  }

  /** What is still free will not run. */
  close(): void {
    this.#closed = true;
  }

  #keyFor(tests: readonly TestInfo[]): (test: TestInfo) => string | undefined {
    const {by, single} = this.options;
    if (!by) return test => test.id;
    // Tests with the same full name share a snapshot counter, so they stay together.
    if (by === 'test' || single) return test => fullName(test.titlePath);
    // A describe block around everything is no way to divide a file. Tests outside any block stay together.
    const blockAt = (depth: number, {titlePath}: TestInfo): string | undefined =>
      titlePath.slice(0, -1)[depth];
    const surroundsAll = (depth: number): boolean =>
      tests.every(
        test =>
          blockAt(depth, test) !== undefined && blockAt(depth, test) === blockAt(depth, tests[0] ?? test),
      );
    let depth = 0;
    while (tests.length > 0 && surroundsAll(depth)) depth++;
    // Tests with the same full name tie their blocks into one unit. Example: test "c" in describe "a b", and
    // test "b c" in describe "a", are both named "a b c". They share a snapshot counter, so both blocks
    // go to one worker.
    const tiedTo = new Map<string | undefined, string | undefined>();
    const unitOf = (test: TestInfo): string | undefined => {
      let block = blockAt(depth, test);
      while (tiedTo.has(block)) block = tiedTo.get(block);
      return block;
    };
    for (const [first, ...rest] of groupBy(tests, test => fullName(test.titlePath)).values())
      for (const test of rest)
        if (first && unitOf(test) !== unitOf(first)) tiedTo.set(unitOf(test), unitOf(first));
    return unitOf;
  }
}
