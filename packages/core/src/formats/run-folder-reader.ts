// Reads a run's folder as it is on disk.
import {existsSync, readdirSync} from 'node:fs';
import {hostname} from 'node:os';
import {join} from 'node:path';
import {CRASH_LOG, JOURNAL_SUFFIX, markerSuffix, RUN_LOG} from '../run-folder/files';
import {isAlive, startTime} from '../system/process-table';
import {bareMessageOf, messageOf, UserError} from '../text/errors';
import {fileKey} from '../verdicts/identity';
import {readCrashLog, readMarker, readRecords, type Warn} from './records';
import {
  type Crash,
  type FileReport,
  type JournalRecord,
  journalSchema,
  type Marker,
  type RecordOf,
  type RunHeader,
  runLogSchema,
  type UncountedDeath,
} from './schemas';

export interface StoredRun {
  folder: string;
  /** The first Jest process to write here; under `jest-abort run` more follow. */
  header: RunHeader;
  latest: RunHeader;
  planned: Map<string, {file: string; project: string}>;
  reported: Map<string, FileReport>;
  finished: {at: string; interruptedBy?: string} | undefined;
  /** These two are the latest Jest process's. */
  failures: string[];
  exit: {at: string; status: number} | undefined;
  crashes: Crash[];
  uncounted: UncountedDeath[];
  markers: Array<Marker & {path: string}>;
  /** Jest's process still exists. */
  alive: boolean;
  /** And it has not got to the end of its tests. */
  live: boolean;
}

export interface StoredJob {
  start: RecordOf<'job'>;
  worker: {pid: number; workerId: number};
  /** The journal's name, which stands for one worker. */
  journal: string;
  records: JournalRecord[];
}

export function readStoredRun(folder: string, warn: Warn): StoredRun {
  const headers: RunHeader[] = [];
  const planned: StoredRun['planned'] = new Map();
  const reported: StoredRun['reported'] = new Map();
  const uncounted: UncountedDeath[] = [];
  let finished: StoredRun['finished'];
  let exit: StoredRun['exit'];
  let failures: string[] = [];
  for (const record of readRecords(join(folder, RUN_LOG), runLogSchema, warn)) {
    switch (record.type) {
      case 'run':
        headers.push(record);
        [finished, exit, failures] = [undefined, undefined, []];
        break;
      case 'planned':
        record.files.forEach(file => planned.set(fileKey(file), file));
        finished = undefined;
        break;
      case 'file':
        reported.set(fileKey(record.report), record.report);
        break;
      case 'death':
        uncounted.push(record);
        finished = undefined;
        break;
      case 'finished':
        finished = record;
        break;
      case 'failure':
        failures.push(record.reason);
        break;
      case 'exit':
        exit = record;
    }
  }
  const [header] = headers;
  const latest = headers.at(-1);
  if (!header || !latest)
    throw new UserError(`${join(folder, RUN_LOG)}, line 1: it does not start with a run.`);

  const markers = [false, true]
    .flatMap(watching => filesOf(folder, markerSuffix(watching)))
    .flatMap(path => {
      try {
        const marker = readMarker(path);
        return marker?.runId === header.runId ? {...marker, path} : [];
      } catch (error) {
        if (messageOf(error).includes('format version')) throw error;
        // A live worker removes its marker when it ends.
        if (existsSync(path)) warn(bareMessageOf(error));
        return [];
      }
    });
  const crashes = existsSync(join(folder, CRASH_LOG)) ? readCrashLog(join(folder, CRASH_LOG), warn) : [];
  const alive = !exit && isStillRunning(latest);
  const live = alive && !finished;
  return {
    folder,
    header,
    latest,
    planned,
    reported,
    finished,
    failures,
    exit,
    crashes,
    uncounted,
    markers,
    alive,
    live,
  };
}

function isStillRunning({host, pid, started}: RunHeader): boolean {
  if (host !== hostname() || !isAlive(pid)) return false;
  // A zombie has no start time. In a container, often nobody reaps a process whose parent was killed with it.
  const now = startTime(pid);
  return process.platform !== 'linux' || (now !== undefined && now === (started ?? now));
}

/** The jobs in a run's journals, oldest first. */
export function readJobs(
  folder: string,
  warn: Warn,
  wanted: (start: RecordOf<'job'>) => boolean,
): StoredJob[] {
  const jobs: StoredJob[] = [];
  for (const journal of filesOf(folder, JOURNAL_SUFFIX)) {
    let worker = {pid: 0, workerId: 0};
    let job: StoredJob | undefined;
    const needed = (line: string): boolean => job !== undefined || /"type": ?"(?:job|worker)"/.test(line);
    for (const record of readRecords(journal, journalSchema, warn, {lenient: true, wanted: needed})) {
      if (record.type === 'worker') worker = record;
      else if (record.type === 'job') {
        job = wanted(record) ? {start: record, worker, journal, records: []} : undefined;
        if (job) jobs.push(job);
      }
      job?.records.push(record);
    }
  }
  return jobs.sort((a, b) => Date.parse(a.start.at) - Date.parse(b.start.at));
}

function filesOf(folder: string, suffix: string): string[] {
  return readdirSync(folder)
    .filter(name => name.endsWith(suffix))
    .sort()
    .map(name => join(folder, name));
}
