// Runs one subject again, in different company and under different settings, and counts the runs.
import type {Crash, Experiment} from '#core/formats';
import type {StoredJob} from '#core/run-folder';
import {fileKey, notice, oneLine} from '#core/text';
import {isSameDeath} from '#core/verdicts';
import {errorIn, isSameError} from './errors';
import type {Experimenter} from './experimenter';
import type {Subject} from './subjects';
import {describeUnits, stepsFor, type Unit} from './units';

export interface Trial extends Partial<Pick<Experiment, 'jest' | 'beside' | 'settings' | 'underLoad'>> {
  /** What runs before it. */
  after?: readonly Unit[];
  /** Only what is in `after` runs. */
  withoutTarget?: boolean;
  /** How often all of that runs, so as to last as long as what is `beside` it. */
  times?: number;
  /** How a progress line names the rest. */
  words?: string;
}

/** `same` is the subject's own crash or error. */
export type Ending = 'same' | 'other' | 'passed';

export class Trials {
  runs = 0;
  /** Of the trials in which nothing was added or changed. */
  readonly alone = {passed: 0, tries: 0};

  constructor(
    readonly subject: Subject,
    readonly launch: Pick<Experiment, 'jest' | 'rootDir'>,
    readonly experimenter: Experimenter,
    readonly maxRuns: number,
  ) {}

  get left(): number {
    return this.maxRuns - this.runs;
  }

  experimentFor(trial: Trial): Experiment {
    const {
      after = [],
      withoutTarget,
      times = 1,
      jest = this.launch.jest,
      beside,
      settings,
      underLoad,
    } = trial;
    const {job, target, waits} = this.subject;
    const steps = stepsFor([
      ...after,
      ...(withoutTarget ? [] : [null, ...target].map(test => ({job, test}))),
    ]);
    return {
      version: 1,
      ...this.launch,
      ...waits,
      jest,
      beside,
      settings,
      underLoad,
      steps: Array.from({length: times}, () => steps).flat(),
    };
  }

  async run(trial: Trial): Promise<Ending> {
    const [ending, said] = endingOf(this.subject, await this.experimenter.observe(this.experimentFor(trial)));
    const {after = [], withoutTarget, words} = trial;
    const company = after.length > 0 ? `after ${describeUnits(after)}` : 'alone';
    if (!words && after.length === 0) {
      this.alone.tries++;
      this.alone.passed += Number(ending === 'passed');
    }
    const what = withoutTarget ? 'the suspects without it' : (words ?? company);
    notice(oneLine(`  run ${++this.runs} of at most ${this.maxRuns}, ${what}: ${said}`));
    return ending;
  }
}

function endingOf(
  subject: Subject,
  {crash, jobs}: {crash?: Crash; jobs: readonly StoredJob[]},
): [Ending, words: string] {
  if (subject.crash) {
    if (!crash) return ['passed', 'no crash'];
    // A crash read from a marker alone has no known cause, so any death may be the same one.
    const isSame = subject.crash.cause.kind === 'unknown' || isSameDeath(crash, subject.crash);
    return isSame ? ['same', 'crashed'] : ['other', `a different crash (${crash.reason})`];
  }
  const {job, test, error} = subject;
  const own = jobs.filter(({start}) => fileKey(start) === fileKey(job.start));
  const errors = own.flatMap(one => errorIn(one, test) ?? []);
  if (errors.some(found => isSameError(found, error))) return ['same', 'the same error'];
  if (errors.length > 0 || crash) return ['other', errors.length > 0 ? 'another error' : 'a crash'];
  const hasPassed = own
    .at(-1)
    ?.records.some(record =>
      test
        ? record.type === 'result' && record.id === test.id && record.verdict.status === 'passed'
        : record.type === 'end',
    );
  return hasPassed ? ['passed', 'passed'] : ['other', 'not run'];
}
