// Finds the run that a command is about.
import {existsSync, readdirSync, statSync} from 'node:fs';
import {join, resolve} from 'node:path';
import {DEFAULTS} from '../options/defaults';
import {RUN_LOG} from '../run-folder/files';
import {UserError} from '../text/errors';
import {readLines} from './text-files';

/** Deep enough for apps/web/src in a workspace, and shallow enough to be quick in a large one. */
const DEEPEST = 5;

export const defaultDir = (): string => process.env.JEST_ABORT_DIR?.trim() || '.';

/** The latest run in a state folder. A run's own folder, or a project's or workspace's root, will do as well. */
export function findRun(dir: string): string {
  if (existsSync(join(dir, RUN_LOG))) return resolve(dir);
  if (!statSync(dir, {throwIfNoEntry: false})?.isDirectory())
    throw new NoRun(`${dir} is not a folder. Give the folder that the dir option names.`);
  const own = runsIn(dir);
  const [latest] = (own.length > 0 ? own : runsUnder(dir, DEEPEST))
    .map(folder => ({folder, at: startOf(folder)}))
    .sort((a, b) => b.at - a.at);
  if (latest) return latest.folder;
  throw new NoRun(
    `${dir === '.' ? 'this folder' : dir} holds no run. Give the folder that the dir option names.`,
  );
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
