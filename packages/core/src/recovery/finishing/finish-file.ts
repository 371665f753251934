import type {SnapshotSummary} from '../../formats/schemas';
import {stackOf} from '../../text/errors';
import {oneLine} from '../../text/plain';
import {fileNotRun, type Judged} from '../../verdicts/kinds';
import {stopReason} from '../limits';
import type {Policy, Progress} from '../progress';
import {mayReplay} from '../trust';
import {NO_SNAPSHOTS, saveSnapshots} from './save-snapshots';
import {verdictsOf} from './verdicts';

export interface FinishedFile {
  verdicts: Judged[];
  snapshot: SnapshotSummary;
  errors: string[];
  /** Keys of snapshots that -u would have changed, had a job like stock Jest's seen their values. */
  withheld: string[];
}

/** Ends a file that took several jobs: gives its verdicts and saves its snapshots. */
export function finishFile(progress: Progress, policy: Policy, rootDir: string): FinishedFile {
  const verdicts = verdictsOf(progress, policy, rootDir);
  const errors = progress.errors.flatMap(({message, ranLikeStockJest}) =>
    ranLikeStockJest || !mayReplay(policy) ? message : [],
  );
  let withheld: string[] = [];
  let snapshot = NO_SNAPSHOTS;
  try {
    ({summary: snapshot, withheld} = saveSnapshots(progress, verdicts));
  } catch (error) {
    errors.push(stackOf(error));
  }
  if (verdicts.length === 0 && errors.length === 0 && !progress.tests) {
    verdicts.push({id: null, verdict: fileNotRun(stopReason(progress, policy) ?? 'the run ended first')});
  }
  return {verdicts, snapshot, errors, withheld};
}

export const describeWithheld = (file: string, keys: readonly string[]): string =>
  oneLine(
    `warning: after a crash in ${file}, these snapshots were not updated, because their tests passed only without the tests before them: ${keys.join(', ')}`,
  );
