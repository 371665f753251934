// The errors in a job's journal, and how to recognise one of them in another run.
import type {TestInfo} from '#core/formats';
import type {StoredJob} from '#core/run-folder';
import {innermostOwn} from '#core/stacks';
import {plain} from '#core/text';
import {errorOfTry} from '#core/verdicts';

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
        /\n\s*at .*:\d+:\d+|\n\n(?=It was (?:waiting|busy|starved)|It passed (?:in try|under) |.* (?:ran earlier in this worker|ran at the same time|had ended, and left))/,
        1,
      )[0]
      ?.replace(/\b[\da-f-]*\d[\da-f-]*\b|\d+/gi, '0')
      .trim() ?? '';
  const placeOf = (error: string): string | undefined => innermostOwn(error)?.split(/[\\/]/).at(-1);
  return wordsOf(found) === wordsOf(original) && placeOf(found) === placeOf(original);
}
