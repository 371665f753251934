import {dirname, join} from 'node:path';
import type {Death} from '#core/causes';
import {findRuns, logRun, newRunId, openEarlyRun, peekHeader} from '#core/run-folder';
import {attempt, groupBy} from '#core/system';
import {howEnded} from './child';

/** Jest can fail before it loads anything of ours, as on an unknown flag. A report would then be of the run before. */
export function storeFailedStart(death: Death, began: number): void {
  const runs = attempt(() => findRuns()) ?? [];
  if (runs.some(({start}) => start >= began)) return;
  for (const [latest] of groupBy(runs, run => run.package).values()) {
    const {rootDir = '.', shard} = peekHeader(latest?.folder ?? '') ?? {};
    const runId = newRunId();
    const folder = join(dirname(latest?.folder ?? ''), runId);
    openEarlyRun(folder, {runId, rootDir, shard});
    logRun(folder, {
      type: 'failure',
      reason: `Jest never reached its tests: the command ended (${howEnded(death)}).`,
    });
    logRun(folder, {type: 'exit', at: new Date().toISOString(), status: 1});
  }
}
