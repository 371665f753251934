// What reports show of a test beside Jest's verdict, taken from a job's journal records.
import type {JournalRecord, PhaseTimes, TestDetail, TestInfo, Verdict} from '../formats/schemas';
import {positionMapper} from '../stacks/source-position';
import {clip} from '../text/plain';
import {crashDetailOf} from './kinds';

export interface JobDetails {
  /** By test id. */
  tests: Record<string, TestDetail & {thrown?: unknown}>;
  ms?: PhaseTimes;
}

/** Of one test's output, and of one earlier error. */
const MOST_CHARACTERS = 20_000;

export const errorOfTry = ({failureMessages}: Pick<Verdict, 'failureMessages'>): string =>
  clip(failureMessages.join('\n\n'), MOST_CHARACTERS);

/** It passed, but not at its first try. A crash that was excused has a warning of its own. */
export const isFlaky = (test: Verdict): boolean =>
  test.status === 'passed' &&
  (test.earlierErrors !== undefined || (Number(test.invocations) > 1 && !crashDetailOf(test)));

export function detailsOf(records: readonly JournalRecord[]): JobDetails {
  const collector = new DetailCollector();
  for (const record of records) collector.add(record);
  return collector.details();
}

export class DetailCollector {
  #tests: TestInfo[] = [];
  #sourceMap: string | null | undefined;
  #ms: PhaseTimes | undefined;
  readonly #output = new Map<string, string>();
  readonly #errors = new Map<string, string[]>();
  readonly #thrown = new Map<string, unknown>();
  readonly #failures = new Map<string, Pick<TestDetail, 'failedHooks' | 'unmatched'>>();

  add(record: JournalRecord): void {
    switch (record.type) {
      case 'tests':
        this.#tests = record.partial ? [] : record.tests;
        this.#sourceMap = record.sourceMap;
        return;
      case 'console': {
        const before = this.#output.get(record.id ?? '') ?? '';
        if (record.id !== null && before.length <= MOST_CHARACTERS)
          this.#output.set(record.id, `${before}${record.entry.message.slice(0, MOST_CHARACTERS + 1)}\n`);
        return;
      }
      case 'result': {
        const {id, verdict, provisional} = record;
        if (verdict.status === 'failed' && !provisional) {
          const unmatched =
            record.snapshots?.filter(({outcome}) => outcome === 'unmatched').length || undefined;
          this.#failures.set(id, {failedHooks: record.failedHooks, unmatched});
        }
        if (verdict.thrown && !provisional) this.#thrown.set(id, verdict.thrown);
        if (provisional) this.#errors.set(id, [...(this.#errors.get(id) ?? []), errorOfTry(verdict)]);
        else if (verdict.status !== 'failed' && !this.#errors.has(id)) this.#output.delete(id);
        return;
      }
      case 'end':
        this.#ms = record.ms;
    }
  }

  details(): JobDetails {
    const original = positionMapper(this.#sourceMap);
    const tests = this.#tests.map(({id, place}): [string, TestDetail] => {
      const output = this.#output.get(id);
      return [
        id,
        {
          line: (place && original(place))?.line,
          ...(output && {
            output:
              output.length > MOST_CHARACTERS
                ? `${output.slice(0, MOST_CHARACTERS).replace(/[\ud800-\udbff]$/, '')}… [cut]`
                : output,
          }),
          ...this.#failures.get(id),
          ...(this.#errors.has(id) && {earlierErrors: this.#errors.get(id)}),
          ...(this.#thrown.has(id) && {thrown: this.#thrown.get(id)}),
        },
      ];
    });
    return {tests: Object.fromEntries(tests), ms: this.#ms};
  }
}

/** What the first job to say so said stands. */
export function mergeDetails(first: JobDetails, later: JobDetails): JobDetails {
  const tests = {...first.tests};
  for (const [key, detail] of Object.entries(later.tests)) tests[key] = {...detail, ...tests[key]};
  return {tests, ms: first.ms ?? later.ms};
}

const OUR_FIELDS =
  'line output command earlierErrors notes thrown failedHooks unmatched quarantined history'.split(' ');

/** Only the fields that Jest knows. */
export function withoutDetails(verdict: Verdict): Verdict {
  const bare = {...verdict};
  for (const name of OUR_FIELDS) delete bare[name];
  return bare;
}
