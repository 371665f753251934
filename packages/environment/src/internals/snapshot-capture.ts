// Relies on the private fields of jest-snapshot's SnapshotState.
import type {SnapshotFile, SnapshotSummary, SnapshotUse} from '#core/formats';
import {OUTCOMES, type SnapshotState} from '#core/internals';

export interface SnapshotSink {
  used(use: SnapshotUse): void;
  saved(summary: SnapshotSummary): void;
}

/** Records every snapshot a file checks or writes, because Jest keeps them in memory until the file ends. */
export class SnapshotCapture {
  constructor(
    private readonly state: SnapshotState,
    saves: boolean,
    sink: SnapshotSink,
  ) {
    const match = state.match.bind(state);
    const fail = state.fail.bind(state);
    const removeUnchecked = state.removeUncheckedKeys.bind(state);
    const save = state.save.bind(state);

    state.match = options => {
      const before = OUTCOMES.map(outcome => state[outcome]);
      const {testName: name, isInline: inline} = options;
      const result = match(options);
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

  get file(): Pick<SnapshotFile, 'path' | 'updateSnapshot'> {
    return {path: this.state._snapshotPath, updateSnapshot: this.state._updateSnapshot};
  }

  get storedKeys(): string[] {
    return Object.keys(this.state._snapshotData);
  }

  /** Keys are numbered per name, so a test that does not run again must still use up its numbers. */
  useUp(names: readonly string[] = []): void {
    for (const name of names) this.state._counters.set(name, (this.state._counters.get(name) ?? 0) + 1);
  }
}
