import type {SnapshotSummary, SnapshotUse} from '../../formats/schemas';
import {editSnapshots, type SnapshotEdit} from '../../internals/snapshots';
import {crashDetailOf, isNotRun, type Judged} from '../../verdicts/kinds';
import {type Progress, type Seen, snapshotsOfCrashed} from '../progress';
import {unusedKeys, weighSeen} from '../trust';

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
  if (progress.saved) return {summary: progress.saved, withheld: []};
  const summary = {...NO_SNAPSHOTS};
  const withheld: string[] = [];
  const values: Array<SnapshotEdit['values'][number]> = [];
  for (const {key, outcome, value, frame, ranLikeStockJest} of usesToSave(progress, verdicts)) {
    // Without a file nothing can be written, so nothing counts as written.
    if (!file && (outcome === 'added' || outcome === 'updated')) continue;
    if (outcome === 'updated' && !ranLikeStockJest) {
      withheld.push(key);
      continue;
    }
    if (outcome) summary[outcome]++;
    if (value !== undefined) values.push({key, value, frame});
  }
  if (!file) return {summary, withheld};

  // A hook that died may own any key, so then nothing is known to be obsolete.
  const unsure =
    progress.abandoned ||
    progress.seen === 'partial-run' ||
    progress.incidents.some(({crashes}) => crashes.some(({phase}) => phase.endsWith('All')));
  const {deleted, obsolete: uncheckedKeys} = editSnapshots(file, {
    values,
    obsolete: stored => (unsure ? [] : unusedKeys(progress, stored)),
  });
  return {
    summary: {...summary, fileDeleted: deleted, unchecked: deleted ? 0 : uncheckedKeys.length, uncheckedKeys},
    withheld,
  };
}

function usesToSave(
  {outside, finished, partialRuns}: Progress,
  verdicts: readonly Judged[],
): Array<Seen<SnapshotUse>> {
  const ofTests = verdicts.flatMap(({id, verdict}): Array<Seen<SnapshotUse>> => {
    const result = finished.get(id ?? '');
    if (isNotRun(verdict)) return [];
    if (verdict.status !== 'failed' || !crashDetailOf(verdict))
      return result?.snapshots.map(use => ({...use, ranLikeStockJest: result.ranLikeStockJest})) ?? [];
    const {before, after} = snapshotsOfCrashed(partialRuns.get(id ?? '') ?? {snapshots: [], console: []});
    // A process that was about to die may add to the snapshot file, but changes nothing that is there.
    const harmless = before.filter(
      ({outcome, inline}) => outcome === 'matched' || (outcome === 'added' && !inline),
    );
    return [...harmless.map(use => ({...use, ranLikeStockJest: false})), ...after];
  });
  return [...weighSeen([], outside.snapshots, ({key}) => key), ...ofTests];
}
