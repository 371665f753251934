import {
  appendFileSync,
  closeSync,
  fstatSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  rmdirSync,
  statSync,
  unlinkSync,
} from 'node:fs';
import {hostname} from 'node:os';
import {dirname, join, normalize} from 'node:path';
import type {Crash, RunHeader, RunRecord} from '../formats/schemas';
import {DEFAULTS} from '../options/table';
import {stringify} from '../protocol/json';
import {attempt} from '../system/attempt';
import {isAlive, startTime} from '../system/process-table';
import {messageOf} from '../text/errors';
import {noticeOnce} from '../text/notice';
import {ciJob} from './ci-job';

export const RUN_LOG = 'run.jsonl';
export const CRASH_LOG = 'crashes.jsonl';
export const COVERAGE = 'coverage.jsonl';
export const INPUTS = 'inputs.jsonl';
export const PLANS = 'plans.json';
/** Watch mode runs the tests again when any .json file changes, even under node_modules. */
export const markerSuffix = (watching: boolean): string => (watching ? '.marker' : '.marker.json');
export const JOURNAL_SUFFIX = '.journal.jsonl';

const RUN_NAME = /^run-[\w-]+$/;
export const OUR_FILE =
  /^(?:\.gitignore|run\.jsonl|crashes\.jsonl|coverage\.jsonl|inputs\.jsonl|plans\.json|reproduce-\d+\.json|dump-[\w-]+\.txt|worker-[\w-]+\.(?:marker(?:\.json)?|journal\.jsonl))$/;
const KEPT_RUNS = 10;
/** Of stored coverage, in all kept runs together. */
const KEPT_COVERAGE_BYTES = 200e6;
const FOREIGN_RUN_LIFETIME_MS = 7 * 24 * 3600 * 1000;

export const uniqueName = (): string => `${process.pid}-${Math.random().toString(36).slice(2, 8)}`;
export const newRunId = (): string => `run-${new Date().toISOString().replace(/[-:.]/g, '')}-${uniqueName()}`;

export function warnUnwritable(problem: string): void {
  noticeOnce(
    `cannot write to the state folder (${problem}). Tests carry on, but the stored record of this run is incomplete.`,
    'unwritable',
  );
}

/** Creates a run's folder, or joins it, and notes who is writing to it. */
export function openRun(folder: string, header: Omit<RunHeader, 'type' | 'version' | 'at' | 'host'>): void {
  try {
    mkdirSync(folder, {recursive: true});
  } catch (error) {
    warnUnwritable(messageOf(error));
  }
  logRun(folder, {
    type: 'run',
    version: 1,
    at: new Date().toISOString(),
    host: hostname(),
    started: startTime(header.pid),
    ci: ciJob(),
    ...header,
  });
}

export function logRun(folder: string, record: RunRecord): void {
  try {
    appendLine(join(folder, RUN_LOG), stringify(record));
  } catch (error) {
    warnUnwritable(messageOf(error));
  }
}

export function logCrash(crash: Crash, folder: string, crashLog: string | undefined): void {
  const line = JSON.stringify(crash);
  try {
    appendLine(join(folder, CRASH_LOG), line);
  } catch (error) {
    warnUnwritable(messageOf(error));
  }
  if (!crashLog) return;
  try {
    mkdirSync(dirname(crashLog), {recursive: true});
    appendLine(crashLog, line);
  } catch (error) {
    noticeOnce(`cannot write the crash log ${crashLog}: ${messageOf(error)}`);
  }
}

/** Leaves anything but a plain file alone: `markerFile` may name a device or a link. */
export function removeMarker(path: string): void {
  try {
    if (lstatSync(path).isFile()) unlinkSync(path);
  } catch {
    // It is gone already, or its folder is unwritable and that has been warned about.
  }
}

/** One write, so that processes sharing a file never interleave; on a new line even after a torn one. */
export function appendLine(path: string, line: string): void {
  const fd = openSync(path, 'a+');
  try {
    const {size} = fstatSync(fd);
    const last = Buffer.from('\n');
    if (size > 0) readSync(fd, last, 0, 1, size - 1);
    appendFileSync(fd, `${last.toString() === '\n' ? '' : '\n'}${line}\n`);
  } finally {
    closeSync(fd);
  }
}

export interface RunEntry {
  folder: string;
  header: Pick<RunHeader, 'at' | 'pid' | 'host'> & Partial<RunHeader>;
}

/** The runs in a state folder, newest first. It runs at start-up, so it reads only first lines, without zod. */
export function listRuns(dir: string): RunEntry[] {
  return readdirSync(dir)
    .flatMap(name => {
      const folder = join(dir, name);
      const header = RUN_NAME.test(name) && peekHeader(folder);
      return header ? {folder, header} : [];
    })
    .sort((a, b) => (a.header.at < b.header.at ? 1 : -1));
}

export function peekHeader(folder: string): RunEntry['header'] | undefined {
  try {
    const fd = openSync(join(folder, RUN_LOG), 'r');
    try {
      const buffer = Buffer.alloc(64 * 1024);
      const text = buffer.toString('utf8', 0, readSync(fd, buffer));
      const header = JSON.parse(text.split('\n', 1)[0]?.trim() ?? '') as Partial<RunHeader>;
      const {type, at, pid, host} = header;
      return type === 'run' && typeof at === 'string' && typeof pid === 'number'
        ? {...header, at, pid, host: String(host)}
        : undefined;
    } finally {
      closeSync(fd);
    }
  } catch {
    return undefined;
  }
}

/** Which package a run belongs to. A default state folder belongs to one package, even if that has moved. */
export const packageOf = (folder: string, {name, rootDir}: Partial<RunHeader> = {}): string =>
  isInDefaultPlace(folder) ? dirname(folder) : (name ?? rootDir ?? '');

export const isInDefaultPlace = (folder: string): boolean =>
  dirname(folder).endsWith(normalize(DEFAULTS.dir));

interface Pruning {
  /** Runs that are over, though their process lives. */
  finished?: ReadonlySet<string>;
  /** Removing a .json file would start another run. */
  watching?: boolean;
}

/** Removes old runs, but keeps the latest of each package and shard for a week. Watch mode's runs are counted apart. */
export function pruneRuns(dir: string, {finished, watching}: Pruning = {}): void {
  const runs = attempt(() => listRuns(dir)) ?? [];
  const latest = new Set(
    new Map(
      runs
        .toReversed()
        .map(run => [
          `${packageOf(run.folder, run.header)} ${run.header.shard?.shardIndex} ${run.header.watch}`,
          run,
        ]),
    ).values(),
  );
  let coverageBytes = 0;
  const counts = {watch: 0, other: 0};
  for (const run of runs) {
    const {folder, header} = run;
    const index = counts[header.watch ? 'watch' : 'other']++;
    // Another run may be pruning it too.
    attempt(() => {
      coverageBytes += statSync(join(folder, COVERAGE), {throwIfNoEntry: false})?.size ?? 0;
      if (index < KEPT_RUNS && coverageBytes <= KEPT_COVERAGE_BYTES) return;
      const recent = Date.now() - statSync(join(folder, RUN_LOG)).mtimeMs < FOREIGN_RUN_LIFETIME_MS;
      const live = header.host === hostname() ? isAlive(header.pid) && !finished?.has(folder) : recent;
      const watched = watching && readdirSync(folder).some(name => name.endsWith('.json'));
      if (live || watched || (recent && latest.has(run))) return;
      if (index < KEPT_RUNS) unlinkSync(join(folder, COVERAGE));
      else removeRun(folder);
    });
  }
}

/** File by file, so that nothing someone else put there is lost. */
export function removeRun(folder: string): void {
  attempt(() => {
    for (const name of readdirSync(folder)) if (OUR_FILE.test(name)) unlinkSync(join(folder, name));
    rmdirSync(folder);
  });
}
