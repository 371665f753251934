import type {SnapshotFile, SnapshotSummary, SnapshotUse} from './formats';
import {requireFromJest} from './jest-packages';
import {snapshotsOfCrashed, type Progress, type Seen} from './progress';
import {unusedKeys, weighSeen} from './trust';
import {crashDetailOf, isNotRun} from './verdict-kinds';
import type {Judged} from './verdicts';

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

export const NO_SNAPSHOTS: SnapshotSummary = {
  added: 0,
  fileDeleted: false,
  matched: 0,
  unchecked: 0,
  uncheckedKeys: [],
  unmatched: 0,
  updated: 0,
};

/**
 * Saves, once, the snapshots of a file that took several jobs. Workers only record what they would
 * have written, so there is one writer and a test that was merely left out never looks obsolete.
 */
export function saveSnapshots(
  progress: Progress,
  verdicts: readonly Judged[],
): {summary: SnapshotSummary; withheld: string[]} {
  const file = progress.snapshotFile;
  if (progress.saved || !file) return {summary: progress.saved ?? NO_SNAPSHOTS, withheld: []};
  const jestSnapshot = requireFromJest<{
    SnapshotState: new (path: string, options: SnapshotFile) => SnapshotState;
  }>('jest-snapshot');
  const state = new jestSnapshot.SnapshotState(file.path, file);
  const summary = {...NO_SNAPSHOTS};
  const withheld: string[] = [];
  const inline = new Map<string, SnapshotState['_inlineSnapshots'][number]>();

  for (const {key, outcome, value, frame, faithful} of usesToSave(progress, verdicts)) {
    if (outcome === 'updated' && !faithful) {
      withheld.push(key);
      continue;
    }
    if (outcome) summary[outcome]++;
    if (value === undefined) continue;
    state._dirty = true;
    if (frame) inline.set(JSON.stringify([frame, value]), {frame, snapshot: value});
    else state._snapshotData[key] = value;
  }
  state._inlineSnapshots = [...inline.values()];

  // A hook that died may own any key, so then nothing is known to be obsolete.
  const unsure =
    progress.abandoned ||
    progress.view === 'pieced' ||
    progress.incidents.some(({crashes}) => crashes.some(({phase}) => phase.endsWith('All')));
  const uncheckedKeys = unsure ? [] : unusedKeys(progress, [...state._uncheckedKeys]);
  state._uncheckedKeys = new Set(uncheckedKeys);
  state.removeUncheckedKeys();
  const {deleted} = state.save();
  return {
    summary: {...summary, fileDeleted: deleted, unchecked: deleted ? 0 : uncheckedKeys.length, uncheckedKeys},
    withheld,
  };
}

function usesToSave(
  {outside, finished, cutShort}: Progress,
  verdicts: readonly Judged[],
): Array<Seen<SnapshotUse>> {
  const ofTests = verdicts.flatMap(({id, verdict}): Array<Seen<SnapshotUse>> => {
    const result = finished.get(id ?? '');
    if (isNotRun(verdict)) return [];
    if (verdict.status !== 'failed' || !crashDetailOf(verdict))
      return result?.snapshots.map(use => ({...use, faithful: result.faithful})) ?? [];
    const {before, after} = snapshotsOfCrashed(cutShort.get(id ?? '') ?? {snapshots: [], console: []});
    // A process that was about to die may add to the snapshot file, but changes nothing that is there.
    const harmless = before.filter(
      ({outcome, inline}) => outcome === 'matched' || (outcome === 'added' && !inline),
    );
    return [...harmless.map(use => ({...use, faithful: false})), ...after];
  });
  return [...weighSeen([], outside.snapshots, ({key}) => key), ...ofTests];
}
