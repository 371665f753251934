import type {RecordOf, TestInfo} from '../formats/schemas';
import {groupBy} from '../system/group-by';
import {occurrenceCounter} from '../verdicts/identity';
import {
  blamedIds,
  type Finished,
  hasRunThrough,
  isOpen,
  type JobResult,
  latestCrash,
  type Logged,
  type Progress,
} from './progress';
import {runsLikeStockJest, isJudged, weighResults, weighSeen} from './trust';

type Result = RecordOf<'result'>;
type Log = Logged & Pick<RecordOf<'console'>, 'id' | 'hook'>;

/** Adds what a job's journal holds to a file's progress. `results` has the last result of each test that it ran. */
export function addJournal(
  before: Progress,
  attempt: JobResult,
): {progress: Progress; results: Map<string, Result>} {
  const progress = {...before, scope: attempt.scope ?? before.scope};
  const ranLikeStockJest = runsLikeStockJest(attempt);
  const results = new Map<string, Result>();
  const logs: Log[] = [];
  const partial: TestInfo[] = [];
  /** The snapshots that each test has taken since its last result. */
  const taken = new Map<string | undefined, Array<RecordOf<'snapshot'>>>();
  const beforeEnd = new Map<string, Finished['beforeEnd']>();
  const errors: Array<Progress['errors'][number]> = [];
  const passed = new Set(before.afterAll.passed);

  for (const record of attempt.records) {
    progress.clock++;
    switch (record.type) {
      case 'tests':
        if (!record.partial) Object.assign(progress, listed(before, record));
        else partial.push(...record.tests);
        // Without circus's tree, no later job can select which tests to run.
        if (record.partial) Object.assign(progress, {tests: partial, partlyListed: true, abandoned: true});
        if (!ranLikeStockJest && progress.seen === 'first-job') progress.seen = 'partial-run';
        break;
      case 'result':
        if (taken.get(record.id)?.some(({hook}) => hook))
          beforeEnd.set(
            record.id,
            taken.get(record.id)?.filter(({hook}) => !hook?.startsWith('afterEach')),
          );
        taken.delete(record.id);
        if (!record.provisional || attempt.ending.kind === 'finished') results.set(record.id, record);
        break;
      case 'console':
        logs.push({order: progress.clock, entry: record.entry, id: record.id, hook: record.hook});
        break;
      case 'snapshot':
        taken
          .set(record.id, taken.get(record.id) ?? [])
          .get(record.id)
          ?.push(record);
        break;
      case 'saved':
        progress.saved = record.summary;
        break;
      case 'passed':
        passed.add(record.hook);
        break;
      case 'error':
        errors.push({message: record.message, hook: record.hook, ranLikeStockJest});
    }
  }

  const logsOf = groupBy(logs, ({id}) => id);
  const finished = new Map(before.finished);
  const partialRuns = new Map(before.partialRuns);
  const failed = new Map<string, Finished>();
  const ranBefore = blamedIds(
    before.incidents.filter(incident => hasRunThrough(incident) || latestCrash(incident).leftBehind),
  );
  // Tracing slows a test down, so a failure under tracing proves nothing.
  const traced = blamedIds(attempt.purpose === 'trace' ? before.incidents.filter(isOpen) : []);
  for (const [id, {verdict, snapshots = [], standIn}] of results) {
    const console = logsOf.get(id) ?? [];
    if (traced.has(id) && verdict.status === 'failed') continue;
    if (!standIn) {
      const seen = {verdict, snapshots, beforeEnd: beforeEnd.get(id), console, ranLikeStockJest};
      finished.set(id, weighResults(finished.get(id), seen));
      if (verdict.status === 'failed') failed.set(id, seen);
    } else {
      const left = partialRuns.get(id) ?? {snapshots: [], console: []};
      const around =
        ranLikeStockJest || !left.around ? snapshots.map(use => ({...use, ranLikeStockJest})) : left.around;
      partialRuns.set(id, {
        ...left,
        around,
        console: ranBefore.has(id) ? left.console : [...left.console, ...console],
      });
    }
  }
  const judged = isJudged(before);
  const crash = attempt.ending.kind === 'died' ? attempt.ending.crash : undefined;
  for (const {id} of crash?.running ?? []) {
    if (!judged(id) && (ranLikeStockJest || !partialRuns.has(id)))
      partialRuns.set(id, {snapshots: taken.get(id) ?? [], console: logsOf.get(id) ?? []});
  }

  // A job like stock Jest's that reaches the end has seen all that happens outside the tests.
  const whole = ranLikeStockJest && attempt.ending.kind === 'finished';
  const still = <Item extends {ranLikeStockJest: boolean}>(items: readonly Item[]): Item[] =>
    items.filter(item => item.ranLikeStockJest || !whole);
  const hookSnapshots = (taken.get(undefined) ?? []).map(({use, hook}) => ({...use, hook, ranLikeStockJest}));
  return {
    results,
    progress: {
      ...progress,
      finished,
      partialRuns,
      lastFailures: whole ? {finished: failed, errors} : before.lastFailures,
      afterAll: {...progress.afterAll, passed},
      errors: weighSeen(
        still(before.errors).filter(error => error.ranLikeStockJest || !passed.has(error.hook ?? '')),
        errors.filter(({hook}) => !before.afterAll.passed.has(hook ?? '')),
        ({hook, message}) => hook ?? message,
      ),
      outside: {
        console: weighSeen(
          still(before.outside.console),
          keyed(logsOf.get(null) ?? [], ranLikeStockJest),
          ({key}) => key,
        ),
        snapshots: weighSeen(still(before.outside.snapshots), hookSnapshots, ({key}) => key),
      },
    },
  };
}

function listed(before: Progress, record: RecordOf<'tests'>): Partial<Progress> {
  const tests = [
    ...new Map([...(before.tests ?? []), ...record.tests].map(test => [test.id, test])).values(),
  ];
  return {
    tests,
    loadsWithNewTests:
      before.loadsWithNewTests + (before.tests && tests.length > before.tests.length ? 1 : 0),
    snapshotFile: record.snapshotFile,
    storedKeys: record.storedKeys ?? before.storedKeys,
    seesFailures: record.seesFailures ?? true,
    afterAll: {...before.afterAll, count: record.afterAllHooks ?? 0},
  };
}

/**
 * Imports and hooks log again on every load, so each line gets a key that is the same in every job.
 * Example: a beforeAll hook logs "ready" twice, and runs in three jobs. In each job the two lines are
 * numbered 0 and 1, so the user sees two lines and not six.
 */
function keyed(logs: readonly Log[], ranLikeStockJest: boolean): Progress['outside']['console'] {
  const count = occurrenceCounter();
  return logs.map(({order, entry, hook = ''}) => {
    const line = [hook, entry.message];
    return {order, entry, ranLikeStockJest, key: `${count(line)} ${line.join(' ')}`};
  });
}
