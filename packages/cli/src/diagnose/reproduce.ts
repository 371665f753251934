// The command that makes a crash or failure happen again.
import {writeFileSync} from 'node:fs';
import {join, relative} from 'node:path';
import {readExperiment} from '#core/formats';
import {jestCommand} from '#core/messages';
import {diagnoseCommand, shellCommand} from '#core/system';
import {fullName, relativePath} from '#core/text';
import {hasFailure} from './errors';
import {Experimenter, variablesFor} from './experimenter';
import type {Trial, Trials} from './trials';
import {testsOf} from './units';

const MOST_NAMES = 10;

/** An ordinary Jest command if there is one. No such command runs some tests of several files in one process. */
export function commandFor(trials: Trials, trial: Trial, saveAs: string): string {
  const command = plainCommand(trials, trial);
  if (command) return command;
  writeFileSync(saveAs, JSON.stringify(trials.experimentFor(trial)));
  return shellCommand(['npx', 'jest-abort', 'diagnose', '--replay', relative('.', saveAs)]);
}

export const repeatCommand = ({subject: {job, name}, launch}: Trials, times: number): string =>
  diagnoseCommand(relativePath('.', join(launch.rootDir, job.start.file)), name, ['--repeat', String(times)]);

export async function replay(path: string): Promise<void> {
  const {crash, jobs} = await Experimenter.use(experimenter =>
    experimenter.observe(readExperiment(path), {show: true}),
  );
  process.exitCode = crash || jobs.some(hasFailure) ? 1 : 0;
}

function plainCommand({subject, launch: {jest, rootDir}}: Trials, trial: Trial): string | undefined {
  const {job} = subject;
  const {after = [], settings = {}} = trial;
  if (trial.withoutTarget || trial.beside || trial.underLoad || settings.seed !== undefined) return undefined;
  if (after.length > MOST_NAMES || after.some(unit => unit.job !== job)) return undefined;
  if (subject.crash?.command && after.length === 0) return subject.crash.command;
  if (subject.crash && subject.target.length === 0) return undefined;

  const own = subject.crash ? subject.target : [subject.test];
  const names = [...after.map(({test}) => test), ...own].flatMap(test =>
    test ? fullName(test.titlePath) : [],
  );
  // Jest's -t ignores case, and jest.retryTimes would hide a failure.
  const selected = testsOf(job).filter(({titlePath}) =>
    names.some(name => name.toLowerCase() === fullName(titlePath).toLowerCase()),
  );
  const isHidden = job.records.some(
    record => record.type === 'result' && record.provisional && own.some(test => test?.id === record.id),
  );
  if (!subject.crash && (selected.length !== names.length || isHidden)) return undefined;

  const command = jestCommand(jest, {
    path: join(rootDir, job.start.file),
    project: job.start.displayName,
    names,
  });
  const variables = Object.entries(variablesFor(settings)).map(
    ([name, value]) => `${name}=${value ? shellCommand([value]) : ''} `,
  );
  if (variables.length === 0) return command;
  // Neither Windows nor a subshell takes variables in front.
  return command && process.platform !== 'win32' && !command.startsWith('(')
    ? variables.join('') + command
    : undefined;
}
