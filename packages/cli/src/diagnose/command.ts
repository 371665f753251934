import {join} from 'node:path';
import type {JestLaunch} from '#core/formats';
import {findRun, readJobs, readStoredRun, settingsHere} from '#core/run-folder';
import {fileKey, notice, oneLine, plural, UserError} from '#core/text';
import {choiceOf} from '../choosing/choice';
import {chosenUnits} from './chosen-units';
import {describeDiagnosis, type Diagnosis} from './diagnosis';
import {examine} from './examine';
import {Experimenter} from './experimenter';
import {describeLeak, diagnoseLeak} from './leak';
import {relocated} from './relocate';
import {describeRates, repeat} from './repeat';
import {replay} from './reproduce';
import {crashSubjects, failureSubjects, type Subject} from './subjects';
import {Trials} from './trials';

export interface DiagnoseOptions {
  dir?: string;
  json?: boolean;
  maxRuns: number;
  replay?: string;
  repeat?: number;
  testNamePattern?: string;
}

/** Without a choice. One fault can fail hundreds of tests, and each takes several runs of Jest. */
const MOST_FAILURES = 10;

export async function diagnose(paths: readonly string[], options: DiagnoseOptions): Promise<void> {
  const {dir, json, maxRuns} = options;
  if (options.replay) return replay(options.replay);
  const stored = readStoredRun(findRun(dir), notice);
  const run = relocated(stored);
  const {jest, rootDir, runId} = run.header;
  const choice = choiceOf(paths, options.testNamePattern, rootDir);
  const jobs = readJobs(run.folder, notice, () => true);
  const ordinary = jobs.filter(({start}) => !start.purpose);
  const isChosen = ({job, name}: Subject): boolean => choice.has(job.start.file, name);
  const crashes = crashSubjects(run, jobs).filter(isChosen);
  const failed = failureSubjects(run, ordinary)
    .filter(isChosen)
    .map(failure => ({...failure, error: failure.error.replaceAll(stored.header.rootDir, rootDir)}));
  if (!jest && (run.crashes.length > 0 || failed.length > 0 || options.repeat))
    throw new UserError(`${run.folder} does not say how Jest was started, so nothing can be run again.`);
  const print = (text: string): unknown => json || process.stdout.write(`${text}\n\n`);
  const printJson = (fields: object): unknown =>
    json && process.stdout.write(`${JSON.stringify({version: 1, runId, ...fields}, null, 2)}\n`);

  if (jest && options.repeat) {
    const troubled = [
      ...crashes.flatMap(({job, target}) => [null, ...target].map(test => ({job, test}))),
      ...failed,
    ];
    const units = troubled.length > 0 && !choice.narrows ? troubled : chosenUnits(run, ordinary, choice);
    const rates = units.length > 0 ? await repeat(units, options.repeat, {jest, rootDir}) : [];
    if (rates.length === 0) throw new UserError('no test of the latest run matches, so none was run.');
    print(describeRates(rates));
    printJson({rates});
    process.exitCode = rates.some(rate => rate.failed > 0) ? 1 : 0;
    return;
  }

  const taken = failed.slice(0, choice.narrows ? undefined : MOST_FAILURES);
  const here = settingsHere({maxWorkers: 1, seed: 1});
  const found: Diagnosis[] = [];
  const examineAll = async (noun: string, subjects: readonly Subject[]): Promise<void> => {
    for (const [index, subject] of subjects.entries()) {
      const {name, job} = subject;
      notice(
        oneLine(
          `${noun} ${index + 1} of ${subjects.length}: ${name === null ? '' : `${name} in `}${job.start.file}`,
        ),
      );
      const saveAs = join(run.folder, `reproduce-${found.length + 1}.json`);
      const diagnosis = await Experimenter.use(experimenter =>
        examine(new Trials(subject, {jest: jest as JestLaunch, rootDir}, experimenter, maxRuns), {
          run,
          jobs: ordinary,
          here,
          saveAs,
        }),
      );
      found.push(diagnosis);
      print(describeDiagnosis(diagnosis));
    }
  };
  await examineAll('crash', crashes);
  await examineAll('failure', taken);
  if (failed.length > taken.length)
    notice(`${failed.length - taken.length} more failed. Choose among them with a path or -t.`);
  const kept = run.findings.filter(
    finding =>
      finding.kind === 'flaky' &&
      run.reported.get(fileKey(finding))?.kept &&
      choice.has(finding.file, finding.test),
  );
  if (kept.length > 0)
    print(
      `${plural(kept.length, 'flaky test')} did not run this time, but in the run that this one continues. Give that run's own folder with --dir.`,
    );
  const leak = choice.narrows ? undefined : await diagnoseLeak(run);
  if (leak) print(describeLeak(leak));
  printJson({diagnoses: found.slice(0, crashes.length), failures: found.slice(crashes.length), leak});
  if (!json && crashes.length + failed.length + kept.length === 0 && !leak)
    process.stdout.write(
      `The latest run had no crash and no failed or flaky test${choice.narrows ? ' that matches' : ''}.\n`,
    );
}
