import {rmSync} from 'node:fs';
import {join} from 'node:path';
import {setTimeout as delay} from 'node:timers/promises';
import {attribute, lastRecord} from '../../../core/dist/blame';
import type {Death} from '../../../core/dist/cause';
import {jestCommand} from '../../../core/dist/command';
import {continuation, foldJobs, unloggedDeaths} from '../../../core/dist/fold';
import type {Crash} from '../../../core/dist/formats';
import {fileKey} from '../../../core/dist/identity';
import {notice} from '../../../core/dist/notice';
import {isAlive, logCrash} from '../../../core/dist/run-folder';
import {readJobs, readStoredRun, type StoredRun} from '../../../core/dist/stored-run';
import {relativePath} from '../../../core/dist/text';
import {throughShell} from './child';

export interface Aftermath {
  /** The deaths of this start of Jest that its runner did not deal with. */
  crashes: Crash[];
  /** Another start has work to do. */
  unfinished: boolean;
}

const ORPHAN_WAIT_MS = 3000;

/** Logs what was running when Jest ended, and removes the markers that said so. */
export async function logDeaths(folder: string, ended: Death): Promise<Aftermath> {
  const run = await settledRun(folder);
  // The runner got to its end, so it has dealt with every death itself.
  if (run.finished) return {crashes: [], unfinished: false};
  const {latest, markers, planned, reported} = run;
  const jobs = readJobs(folder, notice, () => true);
  const ownMarker = markers.find(marker => marker.pid === latest.pid);
  const calledExit = jobs.some(
    ({worker, records}) => worker.pid === latest.pid && lastRecord(records, 'fatal'),
  );
  const death = calledExit ? ended : throughShell(ended);
  const jestDied = planned.size > 0 || ownMarker !== undefined || death.signal !== null;

  const how = death.signal ? `killed by ${death.signal}` : `exit code ${death.exitCode}`;
  const deathOf = (pid: number): Death =>
    pid === latest.pid
      ? death
      : {
          signal: null,
          exitCode: null,
          cutOffBy: jestDied ? `the death of Jest's process (${how})` : undefined,
        };
  const at = new Date();
  const found = unloggedDeaths(
    run,
    jobs.filter(({start}) => !reported.has(fileKey(start))),
    deathOf,
    at,
  );
  const idle = jestDied && found.length === 0 && !calledExit ? (ownMarker ?? markers.at(-1)) : undefined;
  if (idle?.status === 'idle') {
    const records = jobs.find(({start}) => start.job === idle.job)?.records ?? [];
    found.push({
      ...attribute({marker: idle, records, death: deathOf(idle.pid), at}),
      rootDir: latest.rootDir,
    });
  }
  const crashes = found.map(crash => ({...crash, command: commandFor(crash, run)}));
  for (const crash of crashes) logCrash(crash, folder, latest.crashLog);
  for (const {path} of markers) rmSync(path, {force: true});

  // A process that called exit has logged that itself.
  const own =
    planned.size > 0 && !calledExit
      ? []
      : run.crashes.filter(crash => crash.crashedAt >= latest.at || crash.pid === latest.pid);
  const all = [...run.crashes, ...crashes];
  const left = [...foldJobs(jobs, all).values()].some(file => continuation(file).plan !== null);
  return {crashes: [...own, ...crashes], unfinished: jestDied || (left && own.length + crashes.length > 0)};
}

/** Workers outlive Jest for a moment, and write until they end. One that spins has to be ended. */
async function settledRun(folder: string): Promise<StoredRun> {
  const run = readStoredRun(folder, notice);
  const orphans = (): number[] => (run.finished ? [] : run.markers.map(({pid}) => pid).filter(isAlive));
  if (orphans().length === 0) return run;
  for (let waited = 0; waited < ORPHAN_WAIT_MS && orphans().length > 0; waited += 50) await delay(50);
  for (const pid of orphans()) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch {
      // It has just ended.
    }
  }
  return readStoredRun(folder, () => undefined);
}

function commandFor({file, test}: Crash, {latest: {jest, rootDir}}: StoredRun): string | undefined {
  if (!jest || !file) return undefined;
  return jestCommand(jest.args, {
    file: relativePath(jest.cwd, join(rootDir, file)),
    names: test === null ? [] : [test],
  });
}
