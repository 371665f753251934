import {writeFileSync} from 'node:fs';
import {join, relative} from 'node:path';
import {isNativeFault, isSameDeath} from '#core/causes';
import {type Crash, readExperiment} from '#core/formats';
import {jestCommand} from '#core/messages';
import {findRun, readJobs, readStoredRun} from '#core/run-folder';
import {shellCommand} from '#core/system';
import {notice, oneLine, plural, UserError} from '#core/text';
import {fullName} from '#core/verdicts';
import {nativeBacktrace} from './backtrace';
import {describeDiagnosis, type Diagnosis} from './diagnosis';
import {Experimenter} from './experimenter';
import {type Case, casesOf, experimentFor, type Unit} from './history';
import {describeLeak, diagnoseLeak} from './leak';
import {search, type SearchResult} from './search';

export interface DiagnoseOptions {
  dir?: string;
  json?: boolean;
  maxRuns: number;
  replay?: string;
}

export async function diagnose({dir, json, maxRuns, replay}: DiagnoseOptions): Promise<void> {
  if (replay) {
    const experiment = readExperiment(replay);
    const crash = await Experimenter.use(experimenter => experimenter.run(experiment, {show: true}));
    process.exitCode = crash ? 1 : 0;
    return;
  }
  const run = readStoredRun(findRun(dir), notice);
  if (run.crashes.length > 0 && !run.header.jest)
    throw new UserError(`${run.folder} does not say how Jest was started, so nothing can be run again.`);
  const cases =
    run.crashes.length > 0
      ? casesOf(
          run,
          readJobs(run.folder, notice, () => true),
        )
      : [];
  const diagnoses: Diagnosis[] = [];
  for (const [index, subject] of cases.entries()) {
    notice(oneLine(`crash ${index + 1} of ${cases.length}: ${subject.name} in ${subject.crash.file}`));
    const saveAs = join(run.folder, `reproduce-${index + 1}.json`);
    const diagnosis = await Experimenter.use(experimenter => examine(subject, experimenter, maxRuns, saveAs));
    diagnoses.push(diagnosis);
    if (!json) process.stdout.write(`${describeDiagnosis(diagnosis)}\n\n`);
  }
  const leak = await diagnoseLeak(run);
  if (leak && !json) process.stdout.write(`${describeLeak(leak)}\n\n`);
  if (json)
    process.stdout.write(
      `${JSON.stringify({version: 1, runId: run.header.runId, diagnoses, leak}, null, 2)}\n`,
    );
  else if (cases.length === 0 && !leak) process.stdout.write('The latest run had no crash.\n');
}

async function examine(
  subject: Case,
  experimenter: Experimenter,
  maxRuns: number,
  saveAs: string,
): Promise<Diagnosis> {
  const {crash} = subject;
  let runs = 0;
  const searched = await search(subject.earlier, maxRuns, async (units, withTarget) => {
    const found = await experimenter.run(experimentFor(subject, units, withTarget));
    const crashed = found !== undefined && sameCause(found, crash);
    const before =
      units.length > 0
        ? `after ${units.length} of ${plural(subject.earlier.length, 'earlier step')}`
        : 'alone';
    const result = crashed ? 'crashed' : found ? `a different crash (${found.reason})` : 'no crash';
    notice(
      oneLine(
        `  run ${++runs} of at most ${maxRuns}, ${withTarget ? before : 'the suspects without it'}: ${result}`,
      ),
    );
    return crashed;
  });

  const reproduced = searched.crashed > 0;
  const experiment = experimentFor(subject, searched.causes, searched.verdict !== 'leftover');
  let command: string | null = null;
  if (reproduced) {
    command = plainCommand(subject, searched);
    if (!command) {
      writeFileSync(saveAs, JSON.stringify(experiment));
      command = shellCommand(['npx', 'jest-abort', 'diagnose', '--replay', relative('.', saveAs)]);
    }
  }
  return {
    file: crash.file ?? '',
    project: crash.project,
    test: subject.name,
    reason: crash.reason,
    cause: crash.cause,
    ...searched,
    causes: searched.causes.map(({job, test}) => ({
      file: job.start.file,
      test: test && fullName(test.titlePath),
    })),
    runs,
    command,
    native: reproduced && isNativeFault(crash.cause) ? await nativeBacktrace(experimenter, experiment) : null,
  };
}

function sameCause(found: Crash, original: Crash): boolean {
  // A crash read from a marker alone has no known cause, so any death may be the same one.
  return original.cause.kind === 'unknown' || isSameDeath(found, original);
}

/** An ordinary Jest command, where names alone select the right tests and nothing has to be waited for. */
function plainCommand(
  {crash, job, target, jest, rootDir}: Case,
  {verdict, causes}: SearchResult<Unit>,
): string | null {
  if (verdict === 'leftover' || causes.some(unit => unit.job !== job) || causes.length > 10) return null;
  if (causes.length === 0 && crash.command) return crash.command;
  if (target.length === 0) return null;
  const names = [...causes.flatMap(({test}) => test ?? []), ...target].map(test => fullName(test.titlePath));
  return jestCommand(jest, {path: join(rootDir, job.start.file), names}) ?? null;
}
