// Finds what one ordinary failure depends on: nothing, chance, or other tests.
import {join} from 'node:path';
import {lastRecord} from '#core/causes';
import type {Crash, Experiment, TestInfo} from '#core/formats';
import {escapePattern, jestCommand} from '#core/messages';
import type {StoredJob} from '#core/run-folder';
import {headOf} from '#core/stacks';
import {groupBy, shellCommand} from '#core/system';
import {fileKey, fullName, notice, plural, relativePath} from '#core/text';
import type {Experimenter} from './experimenter';
import type {FailureDiagnosis} from './failure-diagnosis';
import {errorIn, type Failure, isSameError} from './failures';
import {jobsBefore, nameOf, stepsFor, testsOf, testsRun, type Unit, unitsOf} from './history';
import {replayCommand} from './replay';
import {search, type SearchResult} from './search';

export interface FailureSetting extends Pick<Experiment, 'jest' | 'rootDir'> {
  jobs: readonly StoredJob[];
  experimenter: Experimenter;
  maxRuns: number;
  saveAs: string;
}

type Ending = 'the same error' | 'another error' | 'a crash' | 'passed' | 'not run';

const TRIES_FOR_A_RATE = 20;
/** How long the other files may take that are tried before a test that fails alone. */
const OTHER_FILES_MS = 60_000;

export async function examineFailure(failure: Failure, setting: FailureSetting): Promise<FailureDiagnosis> {
  const {job, test, error} = failure;
  const {jest, rootDir, jobs, experimenter, maxRuns} = setting;
  const ran = testsRun(job);
  // An afterAll hook runs only if a test does.
  const target = test ? [test] : ran.slice(-1);
  const earlier = [
    ...jobsBefore(job, jobs).flatMap(unitsOf),
    ...ran.slice(0, Math.max(0, ran.indexOf(target[0] as TestInfo))).map(other => ({job, test: other})),
  ];
  const experimentWith = (units: readonly Unit[], launch = jest): Experiment => {
    const steps = stepsFor([...units, ...[null, ...target].map(last => ({job, test: last}))]);
    return {version: 1, jest: launch, rootDir, steps, lingerMs: 0};
  };
  const alone: Ending[] = [];
  let runs = 0;
  const endingAfter = async (units: readonly Unit[], launch = jest): Promise<Ending> => {
    const ending = endingOf(failure, await experimenter.observe(experimentWith(units, launch)));
    if (units.length === 0) alone.push(ending);
    notice(
      `  run ${++runs} of at most ${maxRuns}, ${units.length > 0 ? `after ${plural(units.length, 'earlier step')}` : 'alone'}: ${ending}`,
    );
    return ending;
  };

  const options = {triesAlone: TRIES_FOR_A_RATE, mayBeLeftover: false};
  const failing = await search(
    earlier,
    maxRuns,
    async units => (await endingAfter(units)) === 'the same error',
    options,
  );

  // In source order, and so without --randomize.
  const inOrder = {...jest, args: jest.args.filter(arg => !/^--(?:randomize|seed=)/.test(arg))};
  const others = failing.verdict === 'alone' && test && runs < maxRuns ? mightPrepare(failure, jobs) : [];
  const passes = async (units: readonly Unit[]): Promise<boolean> =>
    (await endingAfter(units, inOrder)) === 'passed';
  const passing =
    others.length > 0 && (await passes(others))
      ? await search(others, maxRuns - runs, passes, {mayBeLeftover: false})
      : undefined;
  const needs = passing?.verdict === 'after' ? passing : undefined;

  const {verdict, causes, crashed: failed, tries} = failing;
  return {
    ...nameOf(failure),
    project: job.start.project,
    error: headOf(error).join('\n').trim(),
    verdict: needs ? 'needs' : (verdict as FailureDiagnosis['verdict']),
    causes: (needs?.causes ?? causes).map(nameOf),
    failed,
    tries,
    alone: {passed: alone.filter(ending => ending === 'passed').length, tries: alone.length},
    complete: failing.complete && (passing?.complete ?? true),
    runs,
    command: failed === 0 ? null : commandFor(failure, failing, setting, experimentWith(causes)),
  };
}

function endingOf(
  {job: {start}, test, error}: Failure,
  {crash, jobs}: {crash?: Crash; jobs: readonly StoredJob[]},
): Ending {
  const job = jobs.findLast(other => fileKey(other.start) === fileKey(start));
  const found = job && errorIn(job, test);
  if (found !== undefined) return isSameError(found, error) ? 'the same error' : 'another error';
  if (crash) return 'a crash';
  const hasPassed = job?.records.some(record =>
    test
      ? record.type === 'result' && record.id === test.id && record.verdict.status === 'passed'
      : record.type === 'end',
  );
  return hasPassed ? 'passed' : 'not run';
}

/** What a test that fails alone might rely on: the nearest other files of its project, and the tests above it. */
function mightPrepare({job, test}: Failure, jobs: readonly StoredJob[]): Unit[] {
  const {file, project} = job.start;
  const shared = ({start}: StoredJob): number =>
    start.file.split('/').findIndex((part, index) => part !== file.split('/')[index]);
  const firsts = [...groupBy(jobs, ({start}) => fileKey(start)).values()].map(
    ([first]) => first as StoredJob,
  );
  let ms = 0;
  const files = firsts
    .filter(
      ({start, records}) => start.project === project && start.file !== file && lastRecord(records, 'end'),
    )
    .sort((a, b) => shared(b) - shared(a))
    .filter(
      ({start, records}) =>
        (ms += Date.parse(lastRecord(records, 'end')?.at ?? '') - Date.parse(start.at)) <= OTHER_FILES_MS,
    );
  const tests = testsOf(job);
  const above = tests.slice(0, tests.indexOf(test as TestInfo)).filter(({off}) => off !== 'todo');
  return [...files.flatMap(unitsOf), ...above.map(other => ({job, test: other}))];
}

function commandFor(
  {job, test}: Failure,
  {verdict, causes}: SearchResult<Unit>,
  {jest, rootDir, saveAs}: FailureSetting,
  experiment: Experiment,
): string {
  const path = join(rootDir, job.start.file);
  const names = [...causes.map(cause => cause.test), test].flatMap(one =>
    one ? fullName(one.titlePath) : [],
  );
  if (verdict === 'sometimes' && causes.length === 0)
    return shellCommand([
      'npx',
      'jest-abort',
      'diagnose',
      '--repeat',
      String(2 * TRIES_FOR_A_RATE),
      relativePath('.', path),
      ...names.flatMap(name => ['-t', `^${escapePattern(name, process.platform === 'win32')}$`]),
    ]);
  // Jest's -t ignores case, and jest.retryTimes would hide the failure.
  const selected = testsOf(job).filter(({titlePath}) =>
    names.some(name => name.toLowerCase() === fullName(titlePath).toLowerCase()),
  );
  const isHidden = job.records.some(
    record => record.type === 'result' && record.id === test?.id && record.provisional,
  );
  const isPlain =
    causes.every(cause => cause.job === job) &&
    causes.length <= 10 &&
    selected.length === names.length &&
    !isHidden;
  return (
    (isPlain && jestCommand(jest, {path, project: job.start.displayName, names})) ||
    replayCommand(experiment, saveAs)
  );
}
