// What a worker had done before it died, as steps that can be run again.
import {lastRecord} from '#core/causes';
import {type Crash, distinctCrashes, type Experiment, type TestInfo} from '#core/formats';
import type {StoredJob, StoredRun} from '#core/run-folder';
import {groupBy} from '#core/system';
import {fileKey, fullName} from '#core/text';

/** One earlier test, or the loading of an earlier file. */
export interface Unit {
  job: StoredJob;
  test: TestInfo | null;
}

export interface Case extends Pick<Experiment, 'jest' | 'rootDir' | 'lingerMs' | 'lingersAfterFile'> {
  crash: Crash;
  name: string;
  job: StoredJob;
  /** The tests that have to run to reach the point of the crash. */
  target: TestInfo[];
  earlier: Unit[];
}

const LONGEST_LINGER_MS = 30_000;
const LONGEST_HANG_MS = 20_000;

/** One case for each thing that crashed, from its first crash: a retry's worker has run nothing before it. */
export function casesOf({crashes, header: {jest, rootDir}}: StoredRun, jobs: readonly StoredJob[]): Case[] {
  if (!jest) return [];
  return distinctCrashes(crashes).map(({first: earliest, last}) => {
    const first = earliest.resumed && !last.resumed ? last : earliest;
    const died = jobs.find(({start}) => start.job === first.job) ?? withoutJournal(first);
    const owner = last.leftBehind || last.phase === 'idle' ? lateOwnerOf(last, died, jobs) : undefined;
    const job = owner?.job ?? died;
    const before = jobsBefore(job, jobs);
    const finished = testsRun(job);
    const target = owner?.tests ?? targetOf(last, job, finished);
    const elapsed = Date.parse(first.crashedAt) - Date.parse((before[0] ?? job).start.at);
    return {
      crash: {...first, file: job.start.file, command: last.command},
      name: owner?.tests[0] ? fullName(owner.tests[0].titlePath) : (last.test ?? fullName(last.blamed.entry)),
      lingersAfterFile: owner !== undefined || first.phase === 'idle',
      job,
      target,
      earlier: [
        ...before.flatMap(unitsOf),
        ...finished.filter(test => !target.includes(test)).map(test => ({job, test})),
      ],
      jest,
      rootDir,
      lingerMs: Math.min(LONGEST_LINGER_MS, (elapsed || 0) + 500),
    };
  });
}

export function experimentFor(subject: Case, units: readonly Unit[], withTarget: boolean): Experiment {
  const {job, target, jest, rootDir, lingerMs, lingersAfterFile, crash} = subject;
  const last = withTarget ? [null, ...target].map(test => ({job, test})) : [];
  const steps = stepsFor([...units, ...last]);
  const longHang = crash.cause.kind === 'hang' && crash.durationMs > 2 * LONGEST_HANG_MS;
  return {
    version: 1,
    jest,
    rootDir,
    steps,
    lingerMs,
    lingersAfterFile,
    hangTimeout: longHang ? LONGEST_HANG_MS : undefined,
  };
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

/** For leftover work that crashed after its own file had ended: the job and the test that started it. */
function lateOwnerOf(
  {origin, file, phase}: Crash,
  died: StoredJob,
  jobs: readonly StoredJob[],
): {job: StoredJob; tests: TestInfo[]} | undefined {
  if (!origin || (origin.file === file && phase !== 'idle')) return undefined;
  const job = jobs
    .slice(0, jobs.indexOf(died) + 1)
    .findLast(({journal, start}) => journal === died.journal && start.file === origin.file);
  return job && {job, tests: testsRun(job).filter(({titlePath}) => fullName(titlePath) === origin.test)};
}

export const testsOf = ({records}: StoredJob): TestInfo[] => lastRecord(records, 'tests')?.tests ?? [];

export function testsRun(job: StoredJob): TestInfo[] {
  const byId = new Map(testsOf(job).map(test => [test.id, test]));
  const ids = new Set(
    job.records.flatMap(record => (record.type === 'result' && !record.standIn ? record.id : [])),
  );
  return [...ids].flatMap(id => byId.get(id) ?? []).filter(test => !test.off);
}

function targetOf({phase, blamed}: Crash, job: StoredJob, finished: readonly TestInfo[]): TestInfo[] {
  // A hook runs only if a test under it does.
  if (phase === 'afterAll') return finished.slice(-1);
  const ids = new Set(blamed.tests.slice(0, phase === 'beforeAll' ? 1 : undefined).map(test => test.id));
  return testsOf(job).filter(test => ids.has(test.id));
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
