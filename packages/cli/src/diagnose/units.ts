// What a worker has done, as steps that can be run again.
import {lastRecord} from '#core/causes';
import type {Crash, Experiment, TestInfo} from '#core/formats';
import type {StoredJob} from '#core/run-folder';
import {groupBy} from '#core/system';
import {fileKey, fullName, plural} from '#core/text';

/** One earlier test, or the loading of an earlier file. */
export interface Unit {
  job: StoredJob;
  test: TestInfo | null;
}

export function stepsFor(units: readonly Unit[]): Experiment['steps'] {
  return [...groupBy(units, unit => unit.job)].map(([{start, records}, chosen]) => ({
    file: start.file,
    project: start.project,
    known: lastRecord(records, 'tests')?.tests ?? null,
    only: chosen.flatMap(({test}) => test?.id ?? []),
  }));
}

/** Those of the same worker process. */
export const jobsBefore = (job: StoredJob, jobs: readonly StoredJob[]): StoredJob[] =>
  jobs.slice(0, Math.max(0, jobs.indexOf(job))).filter(({journal}) => journal === job.journal);

export const unitsOf = (job: StoredJob): Unit[] => [null, ...testsRun(job)].map(test => ({job, test}));

export const nameOf = ({job, test}: Unit): {file: string; test: string | null} => ({
  file: job.start.file,
  test: test && fullName(test.titlePath),
});

export const testsOf = ({records}: StoredJob): TestInfo[] => lastRecord(records, 'tests')?.tests ?? [];

export function testsRun(job: StoredJob): TestInfo[] {
  const byId = new Map(testsOf(job).map(test => [test.id, test]));
  const ids = new Set(
    job.records.flatMap(record => (record.type === 'result' && !record.standIn ? record.id : [])),
  );
  return [...ids].flatMap(id => byId.get(id) ?? []).filter(test => !test.off);
}

/** A worker that died during start-up wrote no journal. */
export function withoutJournal({
  file,
  project,
  startedAt,
  pid,
  workerId,
}: Pick<Crash, 'file' | 'project' | 'startedAt' | 'pid' | 'workerId'>): StoredJob {
  const place = {file: file ?? '', project};
  const memory = {heap: 0, rss: 0};
  return {
    start: {type: 'job', job: '', ...place, mode: 'first', serial: false, at: startedAt, memory},
    worker: {pid, workerId},
    journal: fileKey(place),
    records: [],
  };
}

/** Such as "17 tests in 2 files". */
export function describeUnits(units: readonly Unit[]): string {
  const tests = units.filter(({test}) => test).length;
  const files = plural(new Set(units.map(({job}) => job)).size, 'file');
  return tests > 0 ? `${plural(tests, 'test')} in ${files}` : `loading ${files}`;
}

/** When it began and ended. A job without an end is taken to have lasted. */
export const spanOf = ({start, records}: StoredJob): {start: number; end: number} => ({
  start: Date.parse(start.at),
  end: Date.parse(lastRecord(records, 'end')?.at ?? '') || Infinity,
});
