import {existsSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync} from 'node:fs';
import {constants, tmpdir} from 'node:os';
import {join} from 'node:path';
import {SUPERVISOR_VARIABLE} from '#core/protocol';
import {CLEAR, CRASH_LOG, JOINED, newRunId, OWNER_VARIABLE, readStoredRun, RUN_LOG} from '#core/run-folder';
import {notice, oneLine, plural} from '#core/text';
import {crashesOf, readRun} from '#reporter';
import {summaryOf} from '../report/command';
import {Child, howEnded} from './child';
import {CommandProcesses} from './command-processes';
import {finishRun, prepareContinuation} from './continue';
import {logDeaths, processesOf} from './deaths';
import {storeFailedStart} from './failed-start';

export interface RunOptions {
  maxRuns: number;
  clearCrashLog?: boolean;
}

const NEEDS =
  'If tests did run: the Jest config needs the jest-abort preset, runner, environment or testRunner, and a state folder that can be written.';

export async function run(command: readonly string[], {maxRuns, clearCrashLog}: RunOptions): Promise<void> {
  const supervisorDir = join(tmpdir(), newRunId());
  mkdirSync(supervisorDir, {mode: 0o700});
  const processes = new CommandProcesses(supervisorDir);
  // If a test of another supervised run started this one, the inherited owner pid must be cleared.
  const child = new Child(
    command,
    {[SUPERVISOR_VARIABLE]: supervisorDir, [OWNER_VARIABLE]: undefined},
    processes,
  );
  try {
    if (clearCrashLog) clear(supervisorDir);
    process.exitCode = await supervise(child, processes, maxRuns, supervisorDir);
  } finally {
    child.close();
    rmSync(supervisorDir, {recursive: true, force: true});
  }
}

async function supervise(
  child: Child,
  processes: CommandProcesses,
  maxRuns: number,
  supervisorDir: string,
): Promise<number> {
  const folders = new Set<string>();
  let crashed = false;
  const began = Date.now();
  for (let round = 1; ; round++) {
    const known = new Map([...folders].map(folder => [folder, readStoredRun(folder, notice).crashes.length]));
    const death = await child.run();
    const joined = takeJoined(supervisorDir);
    joined.forEach(folder => folders.add(folder));

    const found = await Promise.all(
      (child.interruptedBy ? [] : joined).map(folder =>
        logDeaths(folder, death, processes, {known: known.get(folder) ?? 0, mayStartAgain: round < maxRuns}),
      ),
    );
    for (const {test, file, reason} of found.flatMap(({crashes}) => crashes))
      notice(oneLine(`${test === null ? '' : `"${test}" in `}${file ?? 'Jest'}: ${reason}.`));
    const {length: cutOff} = found.flatMap(aftermath => aftermath.cutOff);
    if (cutOff > 0)
      notice(
        `Jest's process died (${howEnded(death)}). What was running in ${plural(cutOff, 'worker')} will run again.`,
      );
    if (child.interruptedBy) {
      await processes.end([...processes.inForeground(), ...joined.flatMap(processesOf)]);
      for (const folder of folders) finishRun(folder, child.interruptedBy);
      return 128 + constants.signals[child.interruptedBy];
    }
    const unfinished = found.some(({unfinished}) => unfinished);
    crashed ||= found.some(
      ({crashes, cutOff, unfinished}) =>
        crashes.some(({quarantined}) => !quarantined) || (unfinished && cutOff.length + crashes.length === 0),
    );

    if (unfinished && round < maxRuns) {
      folders.forEach(prepareContinuation);
      notice(
        `starting again without the tests that finished or crashed (run ${round + 1} of at most ${maxRuns}).`,
      );
      continue;
    }
    let stoppedBy: string | undefined;
    if (unfinished) {
      stoppedBy = `--max-runs (${maxRuns})`;
      notice(`${stoppedBy} was reached. What has not run is reported as not run.`);
    } else if (joined.length === 0) {
      stoppedBy = 'a command that ended before any test';
      if (round === 1 && death.exitCode !== 0) storeFailedStart(death, began);
      notice(
        `the command ended (${howEnded(death)}) before any test was recorded.${round === 1 ? ` ${NEEDS}` : ''}`,
      );
    }
    for (const folder of folders) finishRun(folder, stoppedBy);
    for (const folder of folders)
      if (crashed || round > 1 || existsSync(join(folder, CRASH_LOG)))
        process.stderr.write(`\n${summaryOf(readRun(folder))}`);
    return crashed || unfinished || death.exitCode !== 0 || [...folders].some(failedByCrash) ? 1 : 0;
  }
}

/** A script can swallow Jest's exit code. A crash that the user's options excuse does not count. */
function failedByCrash(folder: string): boolean {
  return (
    existsSync(join(folder, CRASH_LOG)) &&
    crashesOf(readRun(folder)).some(({test}) => test.status === 'failed')
  );
}

/** The run folders that Jest processes have named since the last call. */
function takeJoined(supervisorDir: string): string[] {
  const path = join(supervisorDir, JOINED);
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').filter(Boolean) : [];
  rmSync(path, {force: true});
  return [...new Set(lines)]
    .map(line => JSON.parse(line) as string)
    .filter(folder => existsSync(join(folder, RUN_LOG)));
}

/** Only Jest knows a `crashLog` that is set in its config, so a flag file asks Jest to clear it. */
function clear(supervisorDir: string): void {
  writeFileSync(join(supervisorDir, CLEAR), '');
  const path = process.env.JEST_ABORT_CRASH_LOG?.trim();
  if (path && existsSync(path)) truncateSync(path);
}
