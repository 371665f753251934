import type {SnapshotSummary, SnapshotUse} from '../../core/dist/formats';
import {belongsTo, namesOf, OUTCOMES, type SnapshotState} from '../../core/dist/snapshots';

export interface SnapshotSink {
  /** Full names of the tests in flight. */
  running(): string[];
  used(use: SnapshotUse): void;
  saved(summary: SnapshotSummary): void;
}

/** Records every snapshot a file checks or writes, because Jest keeps them in memory until the file ends. */
export class SnapshotCapture {
  /** Full names of left-out tests that used an unknown number of their name's keys. */
  readonly #uncounted = new Set<string>();

  constructor(
    private readonly state: SnapshotState,
    saves: boolean,
    private readonly sink: SnapshotSink,
  ) {
    const match = state.match.bind(state);
    const fail = state.fail.bind(state);
    const removeUnchecked = state.removeUncheckedKeys.bind(state);
    const save = state.save.bind(state);

    state.match = options => {
      const before = OUTCOMES.map(outcome => state[outcome]);
      const {testName: name, isInline: inline} = options;
      const result = this.#mustSearch(name, inline)
        ? this.#search(() => match(options), name)
        : match(options);
      const outcome = OUTCOMES.find((counter, index) => state[counter] !== before[index]) ?? null;
      const use: SnapshotUse = {name, key: result.key, outcome, inline};
      if (outcome === 'added' || outcome === 'updated') {
        const written = inline ? state._inlineSnapshots.at(-1) : undefined;
        Object.assign(use, {
          value: written?.snapshot ?? state._snapshotData[result.key],
          frame: written?.frame,
        });
      }
      sink.used(use);
      return result;
    };
    state.fail = (name, ...rest) => {
      const key = fail(name, ...rest);
      sink.used({name, key, outcome: 'unmatched', inline: false});
      return key;
    };
    // Under -u, Jest reports the keys it has just removed.
    let removed: string[] | undefined;
    state.removeUncheckedKeys = () => {
      removed = [...state._uncheckedKeys];
      removeUnchecked();
    };
    state.save = () => {
      if (!saves) return {deleted: false, saved: false};
      const status = save();
      const {added, matched, unmatched, updated} = state;
      const uncheckedKeys = removed ?? [...state._uncheckedKeys];
      sink.saved({
        added,
        matched,
        unmatched,
        updated,
        uncheckedKeys,
        unchecked: status.deleted ? 0 : uncheckedKeys.length,
        fileDeleted: status.deleted,
      });
      return status;
    };
  }

  /** Keys are numbered per name, so a left-out test must still use up its numbers. */
  passOver(testName: string, namesUsed: readonly string[] | undefined): void {
    if (!namesUsed) this.#uncounted.add(testName);
    for (const name of namesUsed ?? [])
      this.state._counters.set(name, (this.state._counters.get(name) ?? 0) + 1);
  }

  #mustSearch(name: string, inline: boolean): boolean {
    if (inline || this.#uncounted.size === 0) return false;
    // A hook's snapshots go under the name of the test before it.
    const running = this.sink.running();
    const namesakes =
      running.length > 0 ? new Set(running.filter(test => this.#uncounted.has(test))) : this.#uncounted;
    return belongsTo(`${name} 1`, namesakes) && this.#storedAhead(name).length > 0;
  }

  /** The numbers of this name's stored snapshots that no test has reached. Inline ones leave gaps. */
  #storedAhead(name: string): number[] {
    const reached = this.state._counters.get(name) ?? 0;
    return Object.keys(this.state._snapshotData)
      .filter(key => namesOf(key).includes(name))
      .map(key => Number(key.slice(key.lastIndexOf(' '))))
      .filter(number => number > reached)
      .sort((a, b) => a - b);
  }

  /** A namesake crashed, so this test's keys start at an unknown number: find it, and overwrite nothing. */
  #search<Result extends {pass: boolean}>(match: () => Result, name: string): Result {
    const {state} = this;
    const {_updateSnapshot: update, unmatched} = state;
    const reached = state._counters.get(name) ?? 0;
    const numbers = this.#storedAhead(name);
    const compareWith = (number: number): Result => {
      state.unmatched = unmatched;
      state._counters.set(name, number - 1);
      return match();
    };
    state._updateSnapshot = 'none';
    try {
      for (const number of numbers) {
        const result = compareWith(number);
        if (result.pass) return result;
      }
      // The first is most likely the crashed test's. Later namesakes still need all of them to search.
      const failure = compareWith(numbers[1] ?? numbers[0] ?? reached + 1);
      state._counters.set(name, reached);
      return failure;
    } finally {
      state._updateSnapshot = update;
    }
  }
}
