// `diagnose --repeat`: runs some tests many times, each time in a fresh process, and counts their failures.
import type {Experiment, TestInfo} from '#core/formats';
import type {StoredJob} from '#core/run-folder';
import {headOf} from '#core/stacks';
import {fileKey, fullName, notice, oneLine, plural} from '#core/text';
import {Experimenter} from './experimenter';
import {errorIn, hasFailure} from './errors';
import {stepsFor, testsOf, testsRun, type Unit} from './units';

export interface Rate {
  file: string;
  project: string;
  /** Null for the file itself. */
  test: string | null;
  failed: number;
  tries: number;
  error?: string;
}

const LISTED_PASSES = 10;

/** A unit with no test stands for the file alone. */
export async function repeat(
  units: readonly Unit[],
  times: number,
  {jest, rootDir}: Pick<Experiment, 'jest' | 'rootDir'>,
): Promise<Rate[]> {
  const experiment: Experiment = {version: 1, jest, rootDir, steps: stepsFor(units), lingerMs: 0};
  // A file that failed to load had no tests to choose from.
  for (const step of experiment.steps) if (step.only?.length === 0) step.only = undefined;
  const rates = new Map<string, Rate>();
  const count = ({start}: StoredJob, test: TestInfo | null, error: string | undefined): void => {
    const {file, project} = start;
    const key = `${fileKey(start)} ${test?.id}`;
    const rate = rates.get(key) ?? {
      file,
      project,
      test: test && fullName(test.titlePath),
      failed: 0,
      tries: 0,
    };
    rates.set(key, {
      ...rate,
      failed: rate.failed + Number(error !== undefined),
      tries: rate.tries + 1,
      error: rate.error ?? (error && headOf(error)[0]),
    });
  };
  await Experimenter.use(async experimenter => {
    for (let run = 1; run <= times; run++) {
      const {crash, jobs} = await experimenter.observe(experiment);
      for (const job of jobs) {
        const died = crash?.job === job.start.job ? crash : undefined;
        const blamed = new Set(died?.blamed.tests.map(({id}) => id));
        const ran = new Set(testsRun(job));
        for (const test of testsOf(job).filter(one => ran.has(one) || blamed.has(one.id)))
          count(job, test, blamed.has(test.id) ? died?.reason : errorIn(job, test));
        count(job, null, errorIn(job, null) ?? (blamed.size === 0 ? died?.reason : undefined));
      }
      notice(`run ${run} of ${times}: ${crash ? 'crashed' : jobs.some(hasFailure) ? 'failed' : 'passed'}`);
    }
  });
  return [...rates.values()].filter(({test, failed}) => test !== null || failed > 0);
}

export function describeRates(rates: readonly Rate[]): string {
  const name = ({file, test}: Rate): string => (test === null ? file : `"${test}" in ${file}`);
  const passing = rates.filter(({failed}) => failed === 0);
  const fewest = passing.reduce((least, {tries}) => Math.min(least, tries), Infinity);
  const lines = [
    ...rates
      .filter(({failed}) => failed > 0)
      .flatMap(rate => [
        `● ${name(rate)} failed ${plural(rate.failed, 'time')} in ${rate.tries}.`,
        `  ${rate.error}`,
      ]),
    ...(passing.length > LISTED_PASSES
      ? [`${passing.length} tests passed every time (${fewest} of ${fewest}).`]
      : passing.map(rate => `● ${name(rate)} passed every time (${rate.tries} of ${rate.tries}).`)),
  ];
  return lines.map(oneLine).join('\n');
}
