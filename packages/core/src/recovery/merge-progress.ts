import {groupBy} from '../system/group-by';
import {type Incident, isExcused, NO_PROGRESS, type Progress} from './progress';

/** Joins the shares of a split file. Each of them ran the file's imports and some of its hooks. */
export function mergeProgress(shares: readonly Progress[]): Progress {
  const tests = new Map(shares.flatMap(share => share.tests ?? []).map(test => [test.id, test]));
  const errors = new Map(
    shares.flatMap(share => share.errors).map(error => [error.hook ?? error.message, error]),
  );
  return {
    ...NO_PROGRESS,
    tests: shares.some(share => share.tests) ? [...tests.values()] : null,
    finished: new Map(shares.flatMap(share => [...share.finished])),
    partialRuns: new Map(shares.flatMap(share => [...share.partialRuns])),
    incidents: oneEntryEach(shares.flatMap(share => share.incidents)),
    unconfirmed: shares.flatMap(share => share.unconfirmed),
    overruled: shares.flatMap(share => share.overruled),
    gone: new Set(shares.flatMap(share => [...share.gone])),
    errors: [...errors.values()],
    outside: {
      console: [
        ...groupBy(
          shares.flatMap(share => share.outside.console),
          ({key}) => key,
        ).values(),
      ].flatMap(same => same.slice(0, 1)),
      snapshots: shares.flatMap(share => share.outside.snapshots),
    },
    snapshotFile: shares.find(share => share.snapshotFile)?.snapshotFile ?? null,
    seen: shares.some(share => share.seen === 'partial-run') ? 'partial-run' : 'complete-run',
    abandoned: shares.some(share => share.abandoned),
  };
}

/** If several shares died in the same place, keeps one incident, preferring one that is not excused as flaky. */
function oneEntryEach(incidents: readonly Incident[]): Incident[] {
  const alike = groupBy(incidents, incident => (incident.kind === 'tests' ? incident : incident.key));
  const isUnexcused = (incident: Incident): boolean => !isExcused(incident, {flakyCrashes: 'pass'});
  return [...alike.values()].flatMap(
    group => group.find(isUnexcused) ?? group.find(({state}) => state === 'survived') ?? group.slice(0, 1),
  );
}
