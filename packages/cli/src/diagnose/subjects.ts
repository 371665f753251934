// What went wrong in a stored run, and what had run before it.
import {
  type Crash,
  distinctCrashes,
  type Experiment,
  type FileReport,
  type TestInfo,
  type Verdict,
} from '#core/formats';
import type {StoredJob, StoredRun} from '#core/run-folder';
import {groupBy} from '#core/system';
import {fileKey, fullName} from '#core/text';
import {blankVerdict, crashDetailOf, isFlaky, sameTests} from '#core/verdicts';
import {errorIn} from './errors';
import {jobsBefore, testsOf, testsRun, type Unit, unitsOf, withoutJournal} from './units';

export type Subject = {
  job: StoredJob;
  /** Null for a file that failed by itself. */
  name: string | null;
  /** The tests that have to run to reach the trouble. */
  target: TestInfo[];
  earlier: Unit[];
  waits: Pick<Experiment, 'lingerMs' | 'lingersAfterFile' | 'hangTimeout'>;
} & ({crash: Crash} | {crash?: undefined; test: TestInfo | null; error: string});

export type Failure = Extract<Subject, {error: string}>;

const LONGEST_LINGER_MS = 30_000;
const LONGEST_HANG_MS = 20_000;

/** One for each thing that crashed, from its first crash: a retry's worker has run nothing before it. */
export function crashSubjects({crashes}: StoredRun, jobs: readonly StoredJob[]): Subject[] {
  return distinctCrashes(crashes).map(({first: earliest, last}) => {
    const first = earliest.resumed && !last.resumed ? last : earliest;
    const died = jobs.find(({start}) => start.job === first.job) ?? withoutJournal(first);
    const owner = last.leftBehind || last.phase === 'idle' ? lateOwnerOf(last, died, jobs) : undefined;
    const job = owner?.job ?? died;
    const before = jobsBefore(job, jobs);
    const finished = testsRun(job);
    const target = owner?.tests ?? targetOf(last, job, finished);
    const elapsed = Date.parse(first.crashedAt) - Date.parse((before[0] ?? job).start.at);
    const isLongHang = first.cause.kind === 'hang' && first.durationMs > 2 * LONGEST_HANG_MS;
    return {
      crash: {...first, file: job.start.file, command: last.command},
      name: owner?.tests[0] ? fullName(owner.tests[0].titlePath) : (last.test ?? fullName(last.blamed.entry)),
      job,
      target,
      earlier: [
        ...before.flatMap(unitsOf),
        ...finished.filter(test => !target.includes(test)).map(test => ({job, test})),
      ],
      waits: {
        lingerMs: Math.min(LONGEST_LINGER_MS, (elapsed || 0) + 500),
        lingersAfterFile: owner !== undefined || first.phase === 'idle',
        hangTimeout: isLongHang ? LONGEST_HANG_MS : undefined,
      },
    };
  });
}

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

function targetOf({phase, blamed}: Crash, job: StoredJob, finished: readonly TestInfo[]): TestInfo[] {
  // A hook runs only if a test under it does.
  if (phase === 'afterAll') return finished.slice(-1);
  const ids = new Set(blamed.tests.slice(0, phase === 'beforeAll' ? 1 : undefined).map(test => test.id));
  return testsOf(job).filter(test => ids.has(test.id));
}

/** The tests and files that failed in some try. Those that stayed failed come first. */
export function failureSubjects({reported, findings}: StoredRun, jobs: readonly StoredJob[]): Failure[] {
  const flakyFiles = new Set(
    findings.filter(({kind, test}) => kind === 'flaky' && test === null).map(fileKey),
  );
  return [...groupBy(jobs, ({start}) => fileKey(start))]
    .flatMap(([key, ofFile]) => failuresInFile(ofFile, reported.get(key), flakyFiles.has(key)))
    .sort(
      (a, b) => Number(b.stays) - Number(a.stays) || a.job.start.file.localeCompare(b.job.start.file, 'en'),
    )
    .map(({job, test, error}) => {
      const ran = testsRun(job);
      // An afterAll hook runs only if a test does.
      const target = test ? [test] : ran.slice(-1);
      const above = ran.slice(0, Math.max(0, ran.indexOf(target[0] as TestInfo)));
      const earlier = [
        ...jobsBefore(job, jobs).flatMap(unitsOf),
        ...above.map(other => ({job, test: other})),
      ];
      return {
        job,
        test,
        error,
        name: test && fullName(test.titlePath),
        target,
        earlier,
        waits: {lingerMs: 0},
      };
    });
}

/** Each is taken from the first job in which it failed or, if it failed only in an earlier run, in which it ran. */
function failuresInFile(
  jobs: readonly StoredJob[],
  report: FileReport | undefined,
  isFlakyFile: boolean,
): Array<Unit & {error: string; stays: boolean}> {
  const runs = jobs.flatMap(job => withVerdicts(job, report));
  return [...groupBy(runs, ({test, verdict}) => verdict ?? test?.id).values()].flatMap(same => {
    const [run] = [...same.filter(({job, test}) => errorIn(job, test) !== undefined), ...same];
    if (!run) return [];
    const {job, test, verdict} = run;
    const error = errorIn(job, test) ?? verdict?.earlierErrors?.[0];
    const stays = !report || (test ? verdict?.status === 'failed' : report.error !== undefined);
    const counts = test
      ? !verdict || (!crashDetailOf(verdict) && (stays || isFlaky(verdict)))
      : stays || isFlakyFile;
    return error !== undefined && counts ? {job, test, error, stays} : [];
  });
}

function withVerdicts(job: StoredJob, report: FileReport | undefined): Array<Unit & {verdict?: Verdict}> {
  const tests = testsOf(job);
  const verdicts = sameTests(
    tests.map(({titlePath}) => blankVerdict(titlePath, 'pending')),
    report?.tests ?? [],
  );
  return [...tests.map((test, index) => ({job, test, verdict: verdicts[index]})), {job, test: null}];
}
