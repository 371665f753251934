// Relies on the private fields of jest-snapshot's SnapshotState.
import type {SnapshotFile, SnapshotUse} from '../formats/schemas';
import {requireFromJest} from './jest-packages';

/** The parts of jest-snapshot's SnapshotState that are the same in Jest 29 and 30. */
export interface SnapshotState extends Record<Outcome, number> {
  _counters: Map<string, number>;
  _dirty: boolean;
  _inlineSnapshots: Array<{frame: NonNullable<SnapshotUse['frame']>; snapshot: string}>;
  _snapshotData: Record<string, string>;
  _snapshotPath: string;
  _uncheckedKeys: Set<string>;
  _updateSnapshot: SnapshotFile['updateSnapshot'];
  match(options: {testName: string; isInline: boolean}): {key: string; pass: boolean};
  fail(testName: string, ...rest: unknown[]): string;
  removeUncheckedKeys(): void;
  save(): {deleted: boolean; saved: boolean};
}

export const OUTCOMES = ['added', 'matched', 'unmatched', 'updated'] as const;
type Outcome = (typeof OUTCOMES)[number];

/** What to do to a file's stored snapshots. */
export interface SnapshotEdit {
  values: ReadonlyArray<{key: string; value: string; frame?: SnapshotUse['frame']}>;
  /** Which of the stored keys are obsolete. Jest removes them only under -u. */
  obsolete(stored: string[]): string[];
}

/** Writes through Jest's own code, so that the files are exactly as Jest would leave them. */
export function editSnapshots(
  file: SnapshotFile,
  edit: SnapshotEdit,
): {deleted: boolean; obsolete: string[]} {
  const jestSnapshot = requireFromJest<{
    SnapshotState: new (path: string, options: SnapshotFile) => SnapshotState;
  }>('jest-snapshot');
  const state = new jestSnapshot.SnapshotState(file.path, file);
  const inline = new Map<string, SnapshotState['_inlineSnapshots'][number]>();
  for (const {key, value, frame} of edit.values) {
    state._dirty = true;
    if (frame) inline.set(JSON.stringify([frame, value]), {frame, snapshot: value});
    else state._snapshotData[key] = value;
  }
  state._inlineSnapshots = [...inline.values()];
  const obsolete = edit.obsolete([...state._uncheckedKeys]);
  state._uncheckedKeys = new Set(obsolete);
  state.removeUncheckedKeys();
  return {deleted: state.save().deleted, obsolete};
}
