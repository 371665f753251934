import {NoRun} from '#core/run-folder';
import {readRuns, type RunReport} from '#reporter';

/** A shard without files may store no run. The other shards list it as empty; any other gap is an error. */
export function runsIn(dirs: readonly string[]): RunReport[] {
  if (dirs.length === 0) return readRuns();
  const absent: NoRun[] = [];
  const runs = dirs.flatMap(dir => {
    try {
      return readRuns(dir);
    } catch (error) {
      if (!(error instanceof NoRun)) throw error;
      absent.push(error);
      return [];
    }
  });
  const empty = runs.reduce((most, {shard}) => Math.max(most, shard?.empty?.length ?? 0), 0);
  if (absent.length > empty) throw absent[0] as NoRun;
  return runs;
}
