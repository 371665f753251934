// Reads a run's folder as it is on disk.
import {existsSync, readdirSync} from 'node:fs';
import {hostname} from 'node:os';
import {join} from 'node:path';
import type {Finding} from '../findings/kinds';
import type {Settings} from '../findings/other-settings';
import {schemas} from '../formats/parse';
import {readCrashLog, readMarker, readRecords, type Warn} from '../formats/records';
import type {
  Crash,
  FileReport,
  Fingerprint,
  JournalRecord,
  Marker,
  QuarantineEntry,
  RecordOf,
  Reuse,
  RunHeader,
  RunRecord,
  UncountedDeath,
} from '../formats/schemas';
import {entriesFor} from '../quarantine/entries';
import {decisionOn, type Quarantine} from '../quarantine/excuse';
import {isAlive} from '../system/process-table';
import {bareMessageOf, messageOf, UserError} from '../text/errors';
import {fileKey} from '../text/names';
import {CRASH_LOG, JOURNAL_SUFFIX, markerSuffix, RUN_LOG} from './files';

export interface StoredRun {
  folder: string;
  /** The first Jest process to write here; under `jest-abort run` more follow. */
  header: RunHeader;
  latest: RunHeader;
  planned: Map<string, {file: string; project: string}>;
  reported: Map<string, FileReport>;
  /** The tries of each file that is not in `reported`, since another attempt was to follow. */
  tries: Map<string, Array<Extract<RunRecord, {type: 'try'}>>>;
  finished?: {at: string; interruptedBy?: string};
  /** `failures` and `exit` are those of the latest Jest process. */
  failures: string[];
  exit?: {at: string; status: number};
  crashes: Crash[];
  findings: Finding[];
  uncounted: UncountedDeath[];
  /** What was running in workers when Jest's process died, and was then run again. */
  cutOff: Crash[];
  settings?: Settings;
  /** How many files Jest knew in each project. */
  sources?: Record<string, number>;
  /** Only under `continueFrom`. */
  fingerprint?: Fingerprint;
  /** Why each file ran or was kept, under `resultCache` or `continueFrom`. */
  reuse: Map<string, Reuse>;
  /** The entries that were in force. */
  quarantine: QuarantineEntry[];
  markers: Array<Marker & {path: string}>;
  /** Jest's process still exists. */
  alive: boolean;
  /** It is `alive`, and has not reached the end of its tests. */
  live: boolean;
}

export interface StoredJob {
  start: RecordOf<'job'>;
  worker: {pid: number; workerId: number};
  /** The journal's path. Each worker has its own. */
  journal: string;
  records: JournalRecord[];
}

type LogFacts = Pick<
  StoredRun,
  | 'planned'
  | 'reported'
  | 'tries'
  | 'uncounted'
  | 'finished'
  | 'exit'
  | 'failures'
  | 'findings'
  | 'cutOff'
  | 'settings'
  | 'sources'
  | 'fingerprint'
  | 'reuse'
  | 'quarantine'
>;

export function readStoredRun(folder: string, warn: Warn): StoredRun {
  const headers: RunHeader[] = [];
  const log: LogFacts = {
    planned: new Map(),
    reported: new Map(),
    tries: new Map(),
    reuse: new Map(),
    quarantine: [],
    uncounted: [],
    cutOff: [],
    failures: [],
    findings: [],
  };
  for (const record of readRecords(join(folder, RUN_LOG), schemas().runLogSchema, warn)) {
    switch (record.type) {
      case 'run':
        headers.push(record);
        Object.assign(log, {finished: undefined, exit: undefined, failures: []});
        break;
      case 'planned':
        record.files.forEach(file => log.planned.set(fileKey(file), file));
        log.finished = undefined;
        break;
      case 'file':
        log.reported.set(fileKey(record.report), record.report);
        log.tries.delete(fileKey(record.report));
        break;
      case 'try':
        log.tries.set(fileKey(record.report), [...(log.tries.get(fileKey(record.report)) ?? []), record]);
        break;
      case 'finding':
        log.findings.push(record.finding);
        break;
      case 'death':
        log.uncounted.push(record);
        log.finished = undefined;
        break;
      case 'cut-off':
        log.cutOff.push(record.crash);
        break;
      case 'fingerprint':
        // Each of Jest's runners has its own projects.
        log.fingerprint = {
          ...record.fingerprint,
          configs: {...log.fingerprint?.configs, ...record.fingerprint.configs},
        };
        break;
      case 'settings':
        log.settings = record.settings;
        log.sources = {...log.sources, ...record.sources};
        break;
      case 'quarantine':
        log.quarantine = record.entries;
        break;
      case 'reuse':
        for (const one of record.files) log.reuse.set(fileKey(one), {...log.reuse.get(fileKey(one)), ...one});
        break;
      case 'finished':
        log.finished = record;
        break;
      case 'failure':
        log.failures.push(record.reason);
        break;
      case 'exit':
        log.exit = record;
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
  const logged = existsSync(join(folder, CRASH_LOG)) ? readCrashLog(join(folder, CRASH_LOG), warn) : [];
  // When a test ends Jest's own process, that logs the crash as it exits, with no runner to decide on it.
  const crashes = logged.map(crash =>
    headers.some(({pid}) => pid === crash.pid) && crash.phase === 'test'
      ? {...crash, ...decisionOn(crash, quarantineOf(log, crash), [])}
      : crash,
  );
  const alive = !log.exit && latest.host === hostname() && isAlive(latest.pid, latest.started);
  return {...log, folder, header, latest, crashes, markers, alive, live: alive && !log.finished};
}

export const quarantineOf = (
  {quarantine}: Pick<StoredRun, 'quarantine'>,
  place: {file: string | null; project: string},
): Quarantine => ({entries: entriesFor(quarantine, place), today: ''});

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
    for (const record of readRecords(journal, schemas().journalSchema, warn, {
      lenient: true,
      wanted: needed,
    })) {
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
