// The adapter for jest-snapshot's SnapshotState. Nothing else touches its fields, most of which are private.
import type {SnapshotFile, SnapshotSummary, SnapshotUse} from '../formats/schemas';
import {requireFromJest} from './jest-packages';
import {missingFields, type Shape} from './shape';

/** The parts of jest-snapshot's SnapshotState that are the same in Jest 29 and 30. */
interface SnapshotState extends Record<Outcome, number> {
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

const OUTCOMES = ['added', 'matched', 'unmatched', 'updated'] as const;
type Outcome = (typeof OUTCOMES)[number];

/** Enough to count the snapshots that a file checks. */
const TO_COUNT: Shape = {
  ...Object.fromEntries(OUTCOMES.map(outcome => [outcome, 'Number'])),
  match: 'Function',
  fail: 'Function',
};
/** Enough to save a file's snapshots on its behalf. */
const TO_SAVE: Shape = {
  ...TO_COUNT,
  _counters: 'Map',
  _dirty: 'Boolean',
  _inlineSnapshots: 'Array',
  _snapshotData: 'Object',
  _snapshotPath: 'String',
  _uncheckedKeys: 'Set',
  _updateSnapshot: 'String',
  removeUncheckedKeys: 'Function',
  save: 'Function',
};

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

export interface SnapshotSink {
  used(use: SnapshotUse): void;
  saved(summary: SnapshotSummary): void;
}

/** Records every snapshot a file checks or writes, because Jest keeps them in memory until the file ends. */
export class SnapshotCapture {
  /** The fields that this Jest lacks. With any, snapshots are at most counted, and `file` is undefined. */
  readonly missing: string[];
  readonly #state: SnapshotState;

  constructor(expect: unknown) {
    const {snapshotState} = (expect as {getState?(): {snapshotState?: object}})?.getState?.() ?? {};
    this.missing = snapshotState ? missingFields(snapshotState, TO_SAVE) : ['snapshotState'];
    this.#state = (snapshotState ?? {}) as SnapshotState;
  }

  get file(): Pick<SnapshotFile, 'path' | 'updateSnapshot'> | undefined {
    const {_snapshotPath: path, _updateSnapshot: updateSnapshot} = this.#state;
    return this.missing.length === 0 ? {path, updateSnapshot} : undefined;
  }

  get storedKeys(): string[] {
    return this.file ? Object.keys(this.#state._snapshotData) : [];
  }

  /** Unless `saves`, Jest writes nothing at the file's end: the runner does, once all jobs are done. */
  start(saves: boolean, sink: SnapshotSink): void {
    if (missingFields(this.#state, TO_COUNT).length === 0) this.#recordUses(sink);
    if (!saves) this.#state.save = () => ({deleted: false, saved: false});
    else if (this.file) this.#recordSave(sink);
  }

  /** Keys are numbered per name, so a test that does not run again must still use up its numbers. */
  useUp(names: readonly string[] = []): void {
    const counters = this.missing.includes('_counters') ? undefined : this.#state._counters;
    for (const name of names) counters?.set(name, (counters.get(name) ?? 0) + 1);
  }

  #recordUses(sink: SnapshotSink): void {
    const state = this.#state;
    const [match, fail] = [state.match.bind(state), state.fail.bind(state)];
    state.match = options => {
      const before = OUTCOMES.map(outcome => state[outcome]);
      const {testName: name, isInline: inline} = options;
      const result = match(options);
      const outcome = OUTCOMES.find((counter, index) => state[counter] !== before[index]) ?? null;
      const use: SnapshotUse = {name, key: result.key, outcome, inline};
      if ((outcome === 'added' || outcome === 'updated') && this.file) {
        const written = inline ? state._inlineSnapshots.at(-1) : undefined;
        use.value = written?.snapshot ?? state._snapshotData[result.key];
        use.frame = written?.frame;
      }
      sink.used(use);
      return result;
    };
    state.fail = (name, ...rest) => {
      const key = fail(name, ...rest);
      sink.used({name, key, outcome: 'unmatched', inline: false});
      return key;
    };
  }

  #recordSave(sink: SnapshotSink): void {
    const state = this.#state;
    const [removeUnchecked, save] = [state.removeUncheckedKeys.bind(state), state.save.bind(state)];
    // Under -u, Jest reports the keys it has just removed.
    let removed: string[] | undefined;
    state.removeUncheckedKeys = () => {
      removed = [...state._uncheckedKeys];
      removeUnchecked();
    };
    state.save = () => {
      const status = save();
      const {added, matched, unmatched, updated} = state;
      const uncheckedKeys = removed ?? [...state._uncheckedKeys];
      const unchecked = status.deleted ? 0 : uncheckedKeys.length;
      sink.saved({added, matched, unmatched, updated, uncheckedKeys, unchecked, fileDeleted: status.deleted});
      return status;
    };
  }
}
