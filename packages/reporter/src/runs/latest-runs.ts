// Chooses the runs that a report of a folder is about.
import type {Warn} from '#core/formats';
import {findRuns, type FoundRun, peekEnd} from '#core/run-folder';
import {groupBy} from '#core/system';
import {notice} from '#core/text';
import {isUnder, joinTo, slashed} from './paths';
import {readRun, type RunReport} from './read-run';

/** The latest run of each package under `dir`, with those that went on at the same time. Oldest first. */
export function readRuns(dir?: string, warn: Warn = notice): RunReport[] {
  const packages = [...groupBy(findRuns(dir), run => run.package).values()];
  const runs = packages.flatMap(found => latestTogether(found, warn));
  return runs.filter(run => !isOutdated(run, runs)).sort((a, b) => a.start - b.start);
}

/** `found` is newest first. */
function latestTogether(found: readonly FoundRun[], warn: Warn): RunReport[] {
  let since = found[0]?.start ?? 0;
  let oldest = 0;
  for (const [index, {folder, start}] of found.entries()) {
    if (index === 0 || endOf(folder) <= since) continue;
    [oldest, since] = [index, start];
  }
  return found.slice(0, oldest + 1).map(({folder}) => readRun(folder, warn));
}

function endOf(folder: string): number {
  try {
    return peekEnd(folder) ?? readRun(folder, () => undefined).end;
  } catch {
    // Damage to an old run is no reason to refuse the latest.
    return 0;
  }
}

/** A workspace's root has run this package's tests since, or its packages have run all of the root's. */
function isOutdated(run: RunReport, all: readonly RunReport[]): boolean {
  const pathsOf = ({rootDir, files}: RunReport): string[] =>
    files.map(({file}) => slashed(joinTo(rootDir, file)));
  const root = slashed(run.rootDir);
  const later = all.filter(other => other.start > run.end && other.rootDir !== run.rootDir);
  const above = later.filter(other => isUnder(slashed(other.rootDir), root));
  if (above.flatMap(pathsOf).some(path => isUnder(root, path))) return true;
  const again = new Set(later.flatMap(pathsOf));
  return run.files.length > 0 && pathsOf(run).every(path => again.has(path));
}
