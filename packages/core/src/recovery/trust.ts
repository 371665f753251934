// The one rule that weighs what different jobs saw. A resumed worker lacks the memory that earlier tests
// left, and a replay does their outside effects twice, so neither is the truth:
//   - a pass is final, wherever it was seen;
//   - a failure or a death in a job that did not run like stock Jest is provisional until a replay confirms it;
//   - what only such a job saw never changes or deletes a stored snapshot.
// That pieces a try together, which is safe only in a file that a crash fails anyway. Any other needs one whole job.
import type {SnapshotUse} from '../formats/schemas';
import {fullName} from '../text/names';
import {belongsTo} from '../verdicts/snapshot-keys';
import {
  blamedIds,
  type Finished,
  isExcused,
  isOpen,
  type JobResult,
  latestCrash,
  type Policy,
  type Progress,
  type Seen,
  snapshotsOfCrashed,
  isFinal,
} from './progress';

/** Whether a job runs its tests as stock Jest would: after all that come before them, concurrently, and untraced. */
export const runsLikeStockJest = ({
  mode,
  serial,
  purpose,
}: Pick<JobResult, 'mode' | 'serial' | 'purpose'>): boolean => mode !== 'resume' && !serial && !purpose;

/** Where the user has ruled out replays, everything counts as it was seen. */
export const mayReplay = ({resume}: Pick<Policy, 'resume'>): boolean =>
  resume === 'auto' || resume === 'replay';

export const isProvisional = ({ranLikeStockJest, verdict}: Finished): boolean =>
  !ranLikeStockJest && verdict.status === 'failed';

/**
 * Which of two runs of a test to keep.
 * Example: b fails in a resumed worker and passes in the replay, or the other way round. Either way the pass
 * is kept. If b fails in both, the replay's failure is kept.
 */
export function weighResults(earlier: Finished | undefined, seen: Finished): Finished {
  if (!earlier || isProvisional(earlier)) return seen;
  // A second pass has the better snapshots and output, if only it ran like stock Jest.
  return !earlier.ranLikeStockJest && seen.ranLikeStockJest && seen.verdict.status === earlier.verdict.status
    ? seen
    : earlier;
}

/** Whether no crash fails the file, or none has yet. */
export const mayEndGreen = ({incidents}: Progress, policy: Policy): boolean =>
  incidents.every(
    incident => isExcused(incident, policy) || (isOpen(incident) && policy.flakyCrashes === 'pass'),
  );

/** Whether a file that may end green has yet to run whole. A plugin's skip leaves that to `resume`. */
export const owesWholeJob = (progress: Progress, policy: Policy): boolean =>
  progress.seen !== 'complete-run' &&
  mayEndGreen(progress, policy) &&
  (mayReplay(policy) ||
    progress.incidents.every(
      incident => latestCrash(incident).decision !== 'skip' || latestCrash(incident).quarantined,
    ));

/** In a file that no crash fails, an earlier pass does not overrule a failure in its one whole job. */
export function withLastFailures(progress: Progress, policy: Policy): Progress {
  if (!mayEndGreen(progress, policy)) return progress;
  const {finished, errors} = progress.lastFailures;
  return {
    ...progress,
    finished: new Map([...progress.finished, ...finished]),
    errors: weighSeen(progress.errors, errors, ({hook, message}) => hook ?? message),
  };
}

/** Adds what a job saw outside its tests. Of two with the same key, the first from a job like stock Jest's counts. */
export function weighSeen<Item extends Seen<object>>(
  earlier: readonly Item[],
  seen: readonly Item[],
  keyOf: (item: Item) => string,
): Item[] {
  const all = new Map<string, Item>();
  for (const item of [...earlier, ...seen]) {
    const other = all.get(keyOf(item));
    if (!other || (item.ranLikeStockJest && !other.ranLikeStockJest)) all.set(keyOf(item), item);
  }
  return [...all.values()];
}

/** Whether a test has a verdict that no later job can change. */
export function isJudged({finished, incidents}: Progress): (id: string) => boolean {
  const crashed = blamedIds(incidents.filter(isFinal));
  const retried = blamedIds(incidents.filter(isOpen));
  return id => {
    const result = finished.get(id);
    return crashed.has(id) || (result !== undefined && !isProvisional(result) && !retried.has(id));
  };
}

/** Whether anything that only a resumed or one-at-a-time job saw would fail a test or touch a snapshot. */
export function hasProvisionalResults(progress: Progress): boolean {
  const {seen, finished, partialRuns, errors, outside, storedKeys} = progress;
  if (seen !== 'partial-run') return false;
  const results = [...finished.values()];
  const differs = ({outcome}: SnapshotUse): boolean => outcome !== null && outcome !== 'matched';
  return (
    results.some(
      result => isProvisional(result) || (!result.ranLikeStockJest && result.snapshots.some(differs)),
    ) ||
    errors.some(({ranLikeStockJest}) => !ranLikeStockJest) ||
    [...outside.snapshots, ...[...partialRuns.values()].flatMap(left => snapshotsOfCrashed(left).after)].some(
      use => !use.ranLikeStockJest && differs(use),
    ) ||
    unusedKeys(progress, storedKeys).length > 0
  );
}

/** The stored snapshots that nothing took. As in Jest, a test that did not pass keeps all that may be its own. */
export function unusedKeys(
  {tests, finished, partialRuns, incidents, outside}: Progress,
  stored: readonly string[],
): string[] {
  const uses = [
    ...outside.snapshots,
    ...[...finished.values()].flatMap(({snapshots}) => snapshots),
    ...[...partialRuns.values()].flatMap(left => Object.values(snapshotsOfCrashed(left)).flat()),
  ];
  const used = new Set(uses.flatMap(({inline, key}) => (inline ? [] : key)));
  const crashed = blamedIds(incidents);
  const spared = new Set(
    (tests ?? []).flatMap(({id, titlePath, off}) => {
      if (off === 'todo') return [];
      const verdict = finished.get(id)?.verdict;
      const accounted = verdict?.status === 'passed' && !verdict.failing && !crashed.has(id);
      return accounted ? [] : fullName(titlePath);
    }),
  );
  return stored.filter(key => !used.has(key) && !belongsTo(key, spared));
}
