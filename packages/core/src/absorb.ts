import type {SnapshotUse} from './formats';
import type {Attempt, Finished, Logged, Progress} from './progress';

/** Adds what a job's journal holds to a file's progress. `ran` lists the tests that the job finished. */
export function absorb(before: Progress, attempt: Attempt): {progress: Progress; ran: Set<string>} {
  const progress = {...before, scope: attempt.scope ?? before.scope};
  const finished = new Map(before.finished);
  const errors = new Set(before.errors);
  const logs = new Map<string | null, Logged[]>();
  const hookSnapshots: SnapshotUse[] = [];
  const latest = new Map<string, Finished>();

  for (const record of attempt.records) {
    progress.clock++;
    if (record.type === 'tests') {
      progress.tests = [
        ...new Map([...(before.tests ?? []), ...record.tests].map(test => [test.id, test])).values(),
      ];
      if (before.tests && progress.tests.length > before.tests.length) progress.growths++;
      progress.snapshotFile = record.snapshotFile;
    } else if (record.type === 'result') {
      if (record.provisional && attempt.ending.kind === 'died') continue;
      const {id, verdict, snapshots = []} = record;
      latest.set(id, {verdict, snapshots, console: [], resumed: attempt.mode === 'resume'});
    } else if (record.type === 'console') {
      const list = logs.get(record.id) ?? [];
      list.push({order: progress.clock, entry: record.entry});
      logs.set(record.id, list);
    } else if (record.type === 'snapshot') hookSnapshots.push(record.use);
    else if (record.type === 'saved') progress.saved = record.summary;
    else if (record.type === 'error') errors.add(record.message);
  }

  for (const [id, result] of latest) {
    const kept = finished.get(id);
    // A first verdict stands: running a test twice can fail it for reasons of its own.
    if (kept && !(isDoubtful(kept) && !result.resumed))
      finished.set(id, {...kept, resumed: kept.resumed && result.resumed});
    else finished.set(id, {...result, console: logs.get(id) ?? []});
  }

  // Imports and hooks log again on every load.
  const shown = new Set(before.outside.console.map(({entry}) => entry.message));
  progress.outside = {
    console: [
      ...before.outside.console,
      ...(logs.get(null) ?? []).filter(({entry}) => !shown.has(entry.message)),
    ],
    snapshots: [...before.outside.snapshots, ...hookSnapshots],
  };
  return {progress: {...progress, finished, errors: [...errors]}, ran: new Set(latest.keys())};
}

/** A test that failed or wrote a snapshot without the tests before it may have missed state they leave. */
export function isDoubtful({resumed, verdict, snapshots}: Finished): boolean {
  return resumed && (verdict.status === 'failed' || snapshots.some(use => use.value !== undefined));
}
