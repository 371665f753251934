// The ordinary failures of a stored run, and how to recognise one of them in another run.
import type {FileReport, TestInfo} from '#core/formats';
import type {StoredJob, StoredRun} from '#core/run-folder';
import {innermostOwn} from '#core/stacks';
import {groupBy} from '#core/system';
import {fileKey, plain} from '#core/text';
import {blankVerdict, crashDetailOf, errorOfTry, isFlaky, sameTests} from '#core/verdicts';
import {testsOf, type Unit} from './history';

/** A test that failed in some try, or with a null `test`, a file that failed by itself. */
export interface Failure extends Unit {
  error: string;
}

/** Those that stayed failed come first. */
export function failuresOf({reported, findings}: StoredRun, jobs: readonly StoredJob[]): Failure[] {
  const flakyFiles = new Set(
    findings.filter(({kind, test}) => kind === 'flaky' && test === null).map(fileKey),
  );
  const found = [...groupBy(jobs, ({start}) => fileKey(start))].flatMap(([key, ofFile]) =>
    failuresInFile(ofFile, reported.get(key), flakyFiles.has(key)),
  );
  return found.sort(
    (a, b) => Number(b.stays) - Number(a.stays) || a.job.start.file.localeCompare(b.job.start.file, 'en'),
  );
}

/** Each is taken from the first job in which it failed or, if it failed only in an earlier run, in which it ran. */
function failuresInFile(
  jobs: readonly StoredJob[],
  report: FileReport | undefined,
  isFlakyFile: boolean,
): Array<Failure & {stays: boolean}> {
  const runs = jobs.flatMap(job => {
    const tests = testsOf(job);
    const verdicts = sameTests(
      tests.map(({titlePath}) => blankVerdict(titlePath, 'pending')),
      report?.tests ?? [],
    );
    return [
      ...tests.map((test, index) => ({job, test, verdict: verdicts[index]})),
      {job, test: null, verdict: undefined},
    ];
  });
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

const errorsByJob = new WeakMap<StoredJob, Map<string | null, string>>();

/** The first error of each test by its id, also one that `jest.retryTimes` overruled. The file's own is under null. */
function errorsOf(job: StoredJob): Map<string | null, string> {
  const known = errorsByJob.get(job);
  if (known) return known;
  const errors = new Map<string | null, string>();
  for (const record of job.records.toReversed()) {
    if (record.type === 'result' && record.verdict.status === 'failed' && !record.standIn)
      errors.set(record.id, errorOfTry(record.verdict));
    else if (record.type === 'error') errors.set(null, record.message);
    else if (record.type === 'end' && record.error !== undefined) errors.set(null, record.error);
  }
  errorsByJob.set(job, errors);
  return errors;
}

export const errorIn = (job: StoredJob, test: TestInfo | null): string | undefined =>
  errorsOf(job).get(test?.id ?? null);
export const hasFailure = (job: StoredJob): boolean => errorsOf(job).size > 0;

/**
 * The same words, thrown from the same line. Numbers and ids are left out, since times, ports and random values differ
 * from run to run. A note that we added does not count.
 */
export function isSameError(found: string, original: string): boolean {
  const wordsOf = (error: string): string =>
    plain(error)
      .split(
        /\n\s*at .*:\d+:\d+|\n\n(?=It was (?:waiting|busy|starved)|It passed in try |.* ran earlier in this worker)/,
        1,
      )[0]
      ?.replace(/\b[\da-f-]*\d[\da-f-]*\b|\d+/gi, '0')
      .trim() ?? '';
  const placeOf = (error: string): string | undefined => innermostOwn(error)?.split(/[\\/]/).at(-1);
  return wordsOf(found) === wordsOf(original) && placeOf(found) === placeOf(original);
}
