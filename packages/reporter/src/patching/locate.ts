// Finds a crash's file among those of a report, which may have been written under another root.
import {existsSync} from 'node:fs';
import {posix, resolve} from 'node:path';
import type {Crash} from '#core/formats';
import type {Patchable} from '../formats/format';
import {commonFolder, isAbsolute, isUnder, joinTo, slashed} from '../runs/paths';

const basename = (path: string): string => posix.basename(path);
const dirname = (path: string): string => posix.dirname(path);
/** Both are absolute; the `/` in front keeps a Windows path from being taken as relative. */
const between = (folder: string, path: string): string => posix.relative(`/${folder}`, `/${path}`);

export interface Place {
  /** As the report spells it, or would. */
  file: string;
  /** A name that tells it from the log's other files, whatever the report holds. */
  logged: string;
}

/** `path` is where the report lies. */
export function locator(report: Patchable, path: string, crashes: readonly Crash[]): (crash: Crash) => Place {
  const spelled = new Map(report.files.map(file => [slashed(file), file]));
  const absolutes = [...spelled.keys()].filter(isAbsolute);
  const cwd = slashed(process.cwd());
  const holds = (folder: string): boolean => folder !== '/' && absolutes.some(file => isUnder(folder, file));

  // Several roots are packages that share the log, or one package on several machines.
  const roots = [...new Set(crashes.flatMap(({rootDir}) => (rootDir ? slashed(rootDir) : [])))];
  const local = roots.length > 0 && roots.every(root => existsSync(root));
  const packages = roots.length > 1 && (local || new Set(roots.map(root => basename(root))).size > 1);
  const top = packages ? commonFolder(roots) : roots[0];
  const fileOf = ({file}: Crash): string => slashed(file ?? '(unknown file)');
  const holder = roots.find(holds);
  const loggedPath = (crash: Crash): string =>
    joinTo(crash.rootDir ? (packages ? slashed(crash.rootDir) : (holder ?? top ?? cwd)) : cwd, fileOf(crash));
  const fromTop = (crash: Crash): string =>
    packages && crash.rootDir ? between(top ?? '', loggedPath(crash)) : fileOf(crash);

  const sameMachine = holder !== undefined || (local && existsSync(dirname(absolutes[0] ?? '')));
  const guessed = guessRoot(absolutes, crashes.map(fromTop), top, holds(cwd) ? cwd : holder);
  const absoluteOf = (crash: Crash): string => {
    if (absolutes.length === 0 || (crash.rootDir && sameMachine)) return loggedPath(crash);
    const file = fromTop(crash);
    return isAbsolute(file) ? file : joinTo(guessed, file);
  };

  // Relative names start from the package that the report lies in, or else from here.
  const [around] = roots
    .filter(root => isUnder(root, slashed(resolve(path))))
    .sort((a, b) => b.length - a.length);
  const base = around ?? (local ? cwd : undefined);
  const claimed = new Map<string, Set<string | undefined>>();
  for (const crash of crashes)
    claimed.set(fileOf(crash), (claimed.get(fileOf(crash)) ?? new Set()).add(crash.rootDir));
  const relativesOf = (crash: Crash): string[] => {
    const [file, logged] = [fileOf(crash), loggedPath(crash)];
    if (isAbsolute(file)) return isUnder(cwd, file) ? [between(cwd, file)] : [file, ...tails(file)];
    const fromHere = between(cwd, logged);
    const fromBase = base && crash.rootDir ? between(base, logged) : fromTop(crash);
    // The bare relative name can be another package's file.
    const taken = packages
      ? roots.includes(base ?? '') || (claimed.get(file)?.size ?? 0) > 1
      : fromBase !== file && existsSync(logged) && existsSync(joinTo(cwd, file));
    if (taken) return [fromBase, fromHere];
    return packages ? [fromBase, fromHere, fromTop(crash), file] : [file, fromHere];
  };

  const backslashes = absolutes.length > 0 ? report.files[0]?.includes('\\') : undefined;
  const spell = (crash: Crash): string => {
    const absolute = absoluteOf(crash);
    const relatives = relativesOf(crash);
    const found = (report.absolute ? [absolute, ...relatives] : [...relatives, absolute])
      .map(name => spelled.get(name))
      .find(Boolean);
    if (found) return found;
    if (!report.absolute) return relatives[0] ?? '';
    return (backslashes ?? crash.rootDir?.includes('\\')) ? absolute.replaceAll('/', '\\') : absolute;
  };
  return crash => ({file: spell(crash), logged: fromTop(crash)});
}

/** Of the folders that hold all of a report's files, the one that the crashed files are relative to. */
function guessRoot(
  files: readonly string[],
  crashed: readonly string[],
  loggedRoot: string | undefined,
  likely: string | undefined,
): string {
  const folders = new Set(files.map(file => dirname(file)));
  const listed = new Set(files);
  const parts = commonFolder([...folders]).split('/');
  const ancestors = parts.map((_, index) => parts.slice(0, index + 1).join('/'));
  const named = ancestors.filter(root => loggedRoot && basename(root) === basename(loggedRoot));
  const lists = (root: string): boolean => crashed.some(file => listed.has(`${root}/${file}`));
  const hasFolder = (root: string): boolean =>
    crashed.some(file => file.includes('/') && folders.has(`${root}/${dirname(file)}`));
  return (
    named.find(lists) ??
    named.at(-1) ??
    likely ??
    ancestors.find(root => lists(root) || hasFolder(root)) ??
    parts.join('/')
  );
}

/** For an absolute path from another machine, what it may be called relative to a root there. Longest first. */
function tails(file: string): string[] {
  return file.split('/').map((_, index, parts) => parts.slice(index + 1).join('/'));
}
