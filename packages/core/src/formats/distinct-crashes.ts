import type {Crash} from './schemas';

export interface DistinctCrash {
  first: Crash;
  last: Crash;
  count: number;
}

/** Joins the lines of a crash log that are tries of the same thing. */
export function distinctCrashes(crashes: readonly Crash[]): DistinctCrash[] {
  const found = new Map<string, DistinctCrash>();
  const suspects = new Map<string, string>();
  for (const crash of crashes) {
    const {runId, rootDir, project, file, blamed, attempt} = crash;
    const place = JSON.stringify([runId, rootDir, project, file]);
    const key = place + blamed.key;
    // A death among suspects counts as the first try of the one that then dies alone.
    const guessed = found.has(key) || attempt === 1 ? key : (suspects.get(place) ?? key);
    const earlierKey = crash.supersedes === undefined ? guessed : place + crash.supersedes;
    const earlier = found.get(earlierKey);
    // When an experiment moves the blame without a death, it logs the last crash again. That is no new crash.
    const isSameLine = crash.movedBy === 'absence' && earlier?.last.movedBy === undefined;
    if (earlierKey !== key) found.delete(earlierKey);
    found.set(key, {
      first: earlier?.first ?? crash,
      last: crash,
      count: (earlier?.count ?? 0) + (isSameLine ? 0 : 1),
    });
    if (blamed.kind === 'suspects') suspects.set(place, key);
  }
  return [...found.values()];
}
