import {existsSync, mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync} from 'node:fs';
import {constants, tmpdir} from 'node:os';
import {join} from 'node:path';
import {notice} from '../../../core/dist/notice';
import {SUPERVISOR_VARIABLE} from '../../../core/dist/protocol';
import {newRunId, RUN_LOG} from '../../../core/dist/run-folder';
import {CLEAR, JOINED} from '../../../core/dist/supervision';
import {oneLine} from '../../../core/dist/text';
import {readRun} from '../../../reporter/dist/read-run';

import {summaryOf} from '../report';
import {Child} from './child';
import {concludeRun, prepareContinuation} from './continue';
import {logDeaths} from './deaths';

export interface RunOptions {
  maxRuns: number;
  clearCrashLog?: boolean;
}

export async function run(command: readonly string[], {maxRuns, clearCrashLog}: RunOptions): Promise<void> {
  const meeting = join(tmpdir(), newRunId());
  mkdirSync(meeting, {mode: 0o700});
  const child = new Child(command, {[SUPERVISOR_VARIABLE]: meeting});
  try {
    if (clearCrashLog) clear(meeting);
    process.exitCode = await supervise(child, maxRuns, meeting);
  } finally {
    child.close();
    rmSync(meeting, {recursive: true, force: true});
  }
}

async function supervise(child: Child, maxRuns: number, meeting: string): Promise<number> {
  const folders = new Set<string>();
  let crashed = false;
  for (let round = 1; ; round++) {
    const death = await child.run();
    const joined = takeJoined(meeting);
    joined.forEach(folder => folders.add(folder));
    if (child.interruptedBy) {
      for (const folder of folders) concludeRun(folder, child.interruptedBy);
      return 128 + constants.signals[child.interruptedBy];
    }

    const found = await Promise.all(joined.map(folder => logDeaths(folder, death)));
    for (const {test, file, reason} of found.flatMap(({crashes}) => crashes))
      notice(oneLine(`${test === null ? '' : `"${test}" in `}${file}: ${reason}.`));
    const unfinished = found.some(({unfinished}) => unfinished);
    crashed ||= unfinished || found.some(({crashes}) => crashes.length > 0);
    if (joined.length === 0 && round === 1)
      notice(
        'the command recorded no run. Its Jest config needs the jest-abort preset, runner, environment or testRunner, and a state folder that can be written.',
      );

    if (unfinished && round < maxRuns) {
      folders.forEach(prepareContinuation);
      notice(
        `starting again without the tests that finished or crashed (run ${round + 1} of at most ${maxRuns}).`,
      );
      continue;
    }
    const stoppedBy = unfinished ? `--max-runs (${maxRuns})` : undefined;
    if (stoppedBy) notice(`${stoppedBy} was reached. What has not run is reported as not run.`);
    for (const folder of folders) concludeRun(folder, stoppedBy);
    if (crashed) for (const folder of folders) process.stderr.write(`\n${summaryOf(readRun(folder))}`);
    return crashed || death.exitCode !== 0 ? 1 : 0;
  }
}

/** The run folders that Jest processes have named since the last call. */
function takeJoined(meeting: string): string[] {
  const path = join(meeting, JOINED);
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').filter(Boolean) : [];
  rmSync(path, {force: true});
  return [...new Set(lines)]
    .map(line => JSON.parse(line) as string)
    .filter(folder => existsSync(join(folder, RUN_LOG)));
}

/** A log named in the Jest config is known only to Jest, which is left a note to clear it. */
function clear(meeting: string): void {
  writeFileSync(join(meeting, CLEAR), '');
  const path = process.env.JEST_ABORT_CRASH_LOG?.trim();
  if (path && existsSync(path)) truncateSync(path);
}
