// Finds the run that a command is about.
import {closeSync, existsSync, fstatSync, openSync, readdirSync, readSync, statSync} from 'node:fs';
import {join, resolve} from 'node:path';
import {readLines} from '../formats/text-files';
import {DEFAULTS} from '../options/table';
import {attempt} from '../system/attempt';
import {UserError} from '../text/errors';
import {isOfAnotherJob} from './ci-job';
import {packageOf, peekHeader, RUN_LOG} from './files';

/** Deep enough for apps/web/src in a workspace, and shallow enough to be quick in a large one. */
const DEEPEST = 5;

export interface FoundRun {
  folder: string;
  start: number;
  /** The same for runs of one package. */
  package: string;
}

/** The latest run in a state folder. A run's own folder, or a project's or workspace's root, will do as well. */
export const findRun = (dir?: string): string => findRuns(dir)[0].folder;

/** All of them, newest first. Without a `dir`, those in the default place that no other CI job made. */
export function findRuns(given?: string): [FoundRun, ...FoundRun[]] {
  const dir = given ?? (process.env.JEST_ABORT_DIR?.trim() || '.');
  const all = foldersOfRuns(dir).map(folder => ({folder, header: peekHeader(folder)}));
  const own = all.filter(({header}) => given !== undefined || !isOfAnotherJob(header?.ci));
  const [latest, ...rest] = own
    .map(({folder, header}) => ({folder, start: startOf(folder), package: packageOf(folder, header)}))
    .sort((a, b) => b.start - a.start);
  if (latest) return [latest, ...rest];
  const where = dir === '.' ? 'this folder' : dir;
  if (all.length === 0) throw new NoRun(`${where} holds no run. Give the folder that the dir option names.`);
  const began = new Date(Math.max(...all.map(({folder}) => startOf(folder)))).toISOString();
  throw new NoRun(
    `${where} holds only runs that another CI job made, the latest of which began at ${began}. To use them, give their folder.`,
  );
}

function foldersOfRuns(dir: string): string[] {
  if (existsSync(join(dir, RUN_LOG))) return [resolve(dir)];
  if (!statSync(dir, {throwIfNoEntry: false})?.isDirectory())
    throw new NoRun(`${dir} is not a folder. Give the folder that the dir option names.`);
  const own = runsIn(dir);
  return own.length > 0 ? own : runsUnder(dir, DEEPEST);
}

/** When a run ended, if the end of its log says so. It spares reading the whole of an old run. */
export function peekEnd(folder: string): number | undefined {
  return attempt(() => {
    const fd = openSync(join(folder, RUN_LOG), 'r');
    try {
      const tail = Buffer.alloc(512);
      const length = readSync(fd, tail, 0, tail.length, Math.max(0, fstatSync(fd).size - tail.length));
      const at = /\{"type":"(?:finished|exit)","at":"([^"]+)".*\n$/.exec(
        tail.toString('utf8', 0, length),
      )?.[1];
      return Date.parse(at ?? '') || undefined;
    } finally {
      closeSync(fd);
    }
  });
}

export class NoRun extends UserError {}

const runsIn = (dir: string): string[] =>
  foldersIn(dir)
    .map(name => resolve(dir, name))
    .filter(folder => existsSync(join(folder, RUN_LOG)));

/** The default state folder is under Jest's root directory, which may be any folder of a workspace. */
function runsUnder(dir: string, depth: number): string[] {
  const below =
    depth > 0 ? foldersIn(dir).filter(name => name !== 'node_modules' && !name.startsWith('.')) : [];
  return [
    ...runsIn(join(dir, DEFAULTS.dir)),
    ...below.flatMap(name => runsUnder(join(dir, name), depth - 1)),
  ];
}

function foldersIn(dir: string): string[] {
  try {
    return readdirSync(dir, {withFileTypes: true}).flatMap(entry => (entry.isFile() ? [] : entry.name));
  } catch {
    return [];
  }
}

/** A run whose log cannot be understood still counts, so that an older one is never taken for it. */
function startOf(folder: string): number {
  const [first] = readLines(join(folder, RUN_LOG));
  return (
    Date.parse(/"at": ?"([^"]+)"/.exec(first?.[0] ?? '')?.[1] ?? '') ||
    statSync(join(folder, RUN_LOG)).mtimeMs
  );
}
