import {join} from 'node:path';
import type {JestLaunch} from '#core/formats';
import {findRun, readJobs, readStoredRun} from '#core/run-folder';
import {fileKey, notice, oneLine, plural, UserError} from '#core/text';
import {choiceOf} from '../choosing/choice';
import {chosenUnits} from './chosen-units';
import {examineCrash} from './crash';
import {describeDiagnosis, type Diagnosis} from './diagnosis';
import {Experimenter} from './experimenter';
import {examineFailure} from './failure';
import {describeFailure, type FailureDiagnosis} from './failure-diagnosis';
import {failuresOf} from './failures';
import {casesOf, nameOf} from './history';
import {describeLeak, diagnoseLeak} from './leak';
import {describeRates, repeat} from './repeat';
import {replay} from './replay';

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
  const run = readStoredRun(findRun(dir), notice);
  const {jest, rootDir, runId} = run.header;
  const choice = choiceOf(paths, options.testNamePattern, rootDir);
  const jobs = readJobs(run.folder, notice, () => true);
  const ordinary = jobs.filter(({start}) => !start.purpose);
  const crashes = casesOf(run, jobs).filter(({job, name}) => choice.has(job.start.file, name));
  const failed = failuresOf(run, ordinary).filter(unit => choice.has(unit.job.start.file, nameOf(unit).test));
  if (!jest && (run.crashes.length > 0 || failed.length > 0 || options.repeat))
    throw new UserError(`${run.folder} does not say how Jest was started, so nothing can be run again.`);
  const print = (text: string): unknown => json || process.stdout.write(`${text}\n\n`);
  const printJson = (found: object): unknown =>
    json && process.stdout.write(`${JSON.stringify({version: 1, runId, ...found}, null, 2)}\n`);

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

  let saved = 0;
  const saveAs = (): string => join(run.folder, `reproduce-${++saved}.json`);
  const diagnoses: Diagnosis[] = [];
  for (const [index, subject] of crashes.entries()) {
    notice(oneLine(`crash ${index + 1} of ${crashes.length}: ${subject.name} in ${subject.crash.file}`));
    const diagnosis = await Experimenter.use(experimenter =>
      examineCrash(subject, experimenter, maxRuns, saveAs()),
    );
    diagnoses.push(diagnosis);
    print(describeDiagnosis(diagnosis));
  }
  const failures: FailureDiagnosis[] = [];
  const taken = jest ? failed.slice(0, choice.narrows ? undefined : MOST_FAILURES) : [];
  for (const [index, failure] of taken.entries()) {
    const {file, test} = nameOf(failure);
    notice(oneLine(`failure ${index + 1} of ${taken.length}: ${test === null ? '' : `${test} in `}${file}`));
    const setting = {jest: jest as JestLaunch, rootDir, jobs: ordinary, maxRuns, saveAs: saveAs()};
    const diagnosis = await Experimenter.use(experimenter =>
      examineFailure(failure, {...setting, experimenter}),
    );
    failures.push(diagnosis);
    print(describeFailure(diagnosis));
  }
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
  printJson({diagnoses, failures, leak});
  if (!json && crashes.length + failed.length + kept.length === 0 && !leak)
    process.stdout.write(
      `The latest run had no crash and no failed or flaky test${choice.narrows ? ' that matches' : ''}.\n`,
    );
}
