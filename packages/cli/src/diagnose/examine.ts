// Finds what one crash or failure needs in order to happen.
import {isNativeFault} from '#core/causes';
import type {Settings} from '#core/findings';
import type {Crash, TestInfo} from '#core/formats';
import type {StoredJob, StoredRun} from '#core/run-folder';
import {headOf} from '#core/stacks';
import {groupBy} from '#core/system';
import {fileKey} from '#core/text';
import {nativeBacktrace} from './backtrace';
import {Circumstances, type Contrast} from './circumstances';
import type {CrashDiagnosis, Diagnosis, FailureDiagnosis} from './diagnosis';
import {commandFor, repeatCommand} from './reproduce';
import {search, type SearchResult} from './search';
import type {Failure} from './subjects';
import type {Trials} from './trials';
import {nameOf, spanOf, testsOf, type Unit, unitsOf} from './units';

export interface Examination {
  run: StoredRun;
  /** The run's ordinary jobs. */
  jobs: readonly StoredJob[];
  here: Settings;
  /** For a reproduction that no plain command can give. */
  saveAs: string;
}

const TRIES_FOR_A_RATE = 20;
/** How long the other files may take that are tried before a test that fails alone. */
const OTHER_FILES_MS = 60_000;

export function examine(trials: Trials, examination: Examination): Promise<Diagnosis> {
  const {subject} = trials;
  return subject.crash
    ? examineCrash(subject.crash, trials, examination)
    : examineFailure(subject, trials, examination);
}

async function examineCrash(crash: Crash, trials: Trials, {saveAs}: Examination): Promise<CrashDiagnosis> {
  const {earlier, name} = trials.subject;
  const searched = await search(
    earlier,
    trials.left,
    async (after, withTarget) => (await trials.run({after, withoutTarget: !withTarget})) === 'same',
  );
  const trial = {after: searched.causes, withoutTarget: searched.verdict === 'leftover'};
  const hasRecurred = searched.crashed > 0;
  return {
    file: crash.file ?? '',
    project: crash.project,
    test: name,
    reason: crash.reason,
    cause: crash.cause,
    ...searched,
    causes: searched.causes.map(nameOf),
    runs: trials.runs,
    command: hasRecurred ? commandFor(trials, trial, saveAs) : null,
    native:
      hasRecurred && isNativeFault(crash)
        ? await nativeBacktrace(trials.experimenter, trials.experimentFor(trial))
        : null,
  };
}

async function examineFailure(
  failure: Failure,
  trials: Trials,
  {run, jobs, here, saveAs}: Examination,
): Promise<FailureDiagnosis> {
  const {job, name, error, earlier} = failure;
  const circumstances = new Circumstances(failure, trials, run, jobs, here);
  const common = (): Pick<FailureDiagnosis, 'file' | 'test' | 'project' | 'error' | 'alone' | 'runs'> => ({
    file: job.start.file,
    test: name,
    project: job.start.project,
    error: headOf(error).join('\n').trim(),
    alone: trials.alone,
    runs: trials.runs,
  });
  const contrasted = ({verdict, failing, passing, neighbour, failed, tries}: Contrast): FailureDiagnosis => ({
    ...common(),
    verdict,
    causes: neighbour ? [nameOf({job: neighbour, test: null})] : [],
    contrast: {fails: failing.words ?? '', passes: passing.words ?? ''},
    failed,
    tries,
    complete: true,
    command: commandFor(trials, failing, saveAs),
  });
  const fails = async (after: readonly Unit[]): Promise<boolean> => (await trials.run({after})) === 'same';

  // The search begins with the same two runs, and takes these for them.
  const known = [await fails([])];
  if (!known[0] && earlier.length > 0 && trials.left > 0) known.push(await fails(earlier));
  const cause = known.includes(true) ? undefined : await circumstances.toFail();
  if (cause) return contrasted(cause);
  const failing = await search(
    earlier,
    trials.left + known.length,
    async after => known.shift() ?? fails(after),
    {
      triesAlone: TRIES_FOR_A_RATE,
      mayBeLeftover: false,
    },
  );

  const passing = failing.verdict === 'alone' ? await searchForPass(failure, trials, jobs) : undefined;
  const needs = passing?.verdict === 'after' ? passing : undefined;
  const cure = failing.verdict === 'alone' && !needs ? await circumstances.toPass() : undefined;
  if (cure) return contrasted(cure);

  const {verdict, causes, crashed: failed, tries} = failing;
  const isChance = verdict === 'sometimes' && causes.length === 0;
  return {
    ...common(),
    verdict: needs ? 'needs' : (verdict as FailureDiagnosis['verdict']),
    causes: (needs?.causes ?? causes).map(nameOf),
    failed,
    tries,
    untried: failed === 0 ? circumstances.untried : undefined,
    complete: failing.complete && (passing?.complete ?? true),
    command:
      failed === 0
        ? null
        : isChance
          ? repeatCommand(trials, 2 * TRIES_FOR_A_RATE)
          : commandFor(trials, {after: causes}, saveAs),
  };
}

/** Looks for what a test that fails alone relies on. */
async function searchForPass(
  failure: Failure,
  trials: Trials,
  jobs: readonly StoredJob[],
): Promise<SearchResult<Unit> | undefined> {
  const others = failure.test && trials.left > 0 ? mightPrepare(failure, jobs) : [];
  // In source order, and so without --randomize.
  const {jest: launch} = trials.launch;
  const jest = {...launch, args: launch.args.filter(arg => !/^--(?:randomize|seed=)/.test(arg))};
  const passes = async (after: readonly Unit[]): Promise<boolean> =>
    (await trials.run({after, jest})) === 'passed';
  if (others.length === 0 || !(await passes(others))) return undefined;
  return search(others, trials.left, passes, {mayBeLeftover: false});
}

/** The nearest other files of its project, and the tests above it. */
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
      other => other.start.project === project && other.start.file !== file && spanOf(other).end < Infinity,
    )
    .sort((a, b) => shared(b) - shared(a))
    .filter(other => (ms += spanOf(other).end - spanOf(other).start) <= OTHER_FILES_MS);
  const tests = testsOf(job);
  const above = tests.slice(0, tests.indexOf(test as TestInfo)).filter(({off}) => off !== 'todo');
  return [...files.flatMap(unitsOf), ...above.map(other => ({job, test: other}))];
}
