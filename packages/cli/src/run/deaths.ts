import {rmSync} from 'node:fs';
import {attribute, type Death, lastRecord} from '#core/causes';
import type {Crash, Marker} from '#core/formats';
import {rerunCommand} from '#core/messages';
import {decisionOn} from '#core/quarantine';
import {continuation, lostMarker, rebuildFiles, unloggedDeaths} from '#core/recovery';
import {
  logCrash,
  logRun,
  quarantineOf,
  readJobs,
  readStoredRun,
  type StoredJob,
  type StoredRun,
} from '#core/run-folder';
import {fileKey, notice} from '#core/text';
import {codeOf} from '#core/verdicts';
import {howEnded, throughShell} from './child';
import type {CommandProcesses} from './command-processes';

export interface Aftermath {
  /** The deaths of this start of Jest that its runner did not deal with. */
  crashes: Crash[];
  /** What was running in a worker when Jest died. It is to run again. */
  cutOff: Crash[];
  /** Another start has work to do. */
  unfinished: boolean;
}

/**
 * Logs what was running when Jest ended, and removes the markers that said so. `known` counts the
 * crashes logged before this start of Jest.
 */
export async function logDeaths(
  folder: string,
  ended: Death,
  processes: CommandProcesses,
  {known, mayStartAgain}: {known: number; mayStartAgain: boolean},
): Promise<Aftermath> {
  // The runner got to its end, so it has dealt with every death itself.
  if (isOver(readStoredRun(folder, quiet))) return {crashes: [], cutOff: [], unfinished: false};
  // Workers outlive Jest for a moment, and write until they end. One that spins has to be ended.
  const outlived = await processes.end(processesOf(folder));
  const run = readStoredRun(folder, notice);
  const {latest, markers, planned, reported} = run;
  const jobs = readJobs(folder, notice, () => true);
  const ownMarker = markers.find(marker => marker.pid === latest.pid);
  const calledExit = jobs.some(
    ({worker, records}) => worker.pid === latest.pid && lastRecord(records, 'fatal'),
  );
  const death = calledExit ? ended : throughShell(ended);
  const jestDied = planned.size > 0 || ownMarker !== undefined || death.signal !== null;

  const deathOf = (pid: number): Death =>
    pid === latest.pid && !outlived.includes(pid)
      ? death
      : {
          signal: null,
          exitCode: null,
          cutOffBy: jestDied ? `the death of Jest's process (${howEnded(death)})` : undefined,
        };
  const at = new Date();
  // Under --bail, stock Jest leaves its workers in the middle of their tests. That is no crash.
  const leftBehind = jestDied ? [] : outlived;
  const found = unloggedDeaths(
    run,
    jobs.filter(({start, worker}) => !reported.has(fileKey(start)) && !leftBehind.includes(worker.pid)),
    deathOf,
    at,
  );
  const idle =
    jestDied && found.length === 0 && !calledExit
      ? (ownMarker ?? markers.at(-1) ?? afterLastJob(run, jobs))
      : undefined;
  if (idle?.status === 'idle') {
    const records = jobs.find(({start}) => start.job === idle.job)?.records ?? [];
    found.push({
      ...attribute({marker: idle, records, death: deathOf(idle.pid), at}),
      rootDir: latest.rootDir,
    });
  }
  // Only a test that is running at two of Jest's deaths may be their cause.
  const before = new Set(run.cutOff.map(identityOf));
  const cutOff = found.filter(
    crash =>
      mayStartAgain &&
      planned.size > 0 &&
      crash.pid !== latest.pid &&
      codeOf(crash) === 'cut-off' &&
      !before.has(identityOf(crash)),
  );
  for (const crash of cutOff) logRun(folder, {type: 'cut-off', crash});
  const crashes = found
    .filter(crash => !cutOff.includes(crash))
    .map(crash => {
      const {start, records = []} = jobs.find(({start}) => start.job === crash.job) ?? {};
      const tests = lastRecord(records, 'tests')?.tests.map(({titlePath}) => titlePath) ?? [];
      return {
        ...crash,
        command: rerunCommand(crash, latest, start?.displayName),
        ...decisionOn(crash, quarantineOf(run, crash), tests),
      };
    });
  for (const crash of crashes) logCrash(crash, folder, latest.crashLog);
  for (const {path, pid} of markers) if (!leftBehind.includes(pid)) rmSync(path, {force: true});

  // A process that called process.exit has logged its own crash.
  const own = run.crashes.slice(known).filter(crash => planned.size === 0 || crash.pid === latest.pid);
  const all = [...run.crashes, ...crashes];
  const left = [
    ...rebuildFiles(jobs, {...run, crashes: all, cutOff: [...run.cutOff, ...cutOff]}).values(),
  ].some(file => continuation(file).plan !== null);
  const crashed = own.length + crashes.length > 0;
  return {
    crashes: [...own, ...crashes],
    cutOff,
    unfinished: jestDied || (left && crashed && leftBehind.length === 0),
  };
}

/** Jest's process and its workers, as the run's files name them. Any of these pids may be another's by now. */
export function processesOf(folder: string): number[] {
  const {latest, markers} = readStoredRun(folder, quiet);
  return [latest.pid, ...markers.map(({pid}) => pid)];
}

/** The runner has no marker between one worker's end and the next one's start, but Jest can die then too. */
function afterLastJob(run: StoredRun, jobs: readonly StoredJob[]): Marker | undefined {
  const last = jobs.at(-1);
  if (!last || run.planned.size === 0) return undefined;
  const startedAt = lastRecord(last.records, 'end')?.at ?? last.start.at;
  return {...lostMarker(run, last), status: 'idle', phase: 'idle', job: null, pid: run.latest.pid, startedAt};
}

/** Two commands of one script can share a folder, and the end of one says nothing of the other. */
function isOver({finished, planned, reported}: StoredRun): boolean {
  if (!finished) return false;
  return finished.interruptedBy !== undefined || [...planned.keys()].every(key => reported.has(key));
}

const identityOf = ({file, project, blamed}: Crash): string => JSON.stringify([file, project, blamed.key]);
const quiet = (): void => undefined;
