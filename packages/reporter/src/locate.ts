// Finds a crash's file among those of a report, which may have been written under another root.
import {existsSync} from 'node:fs';
import {posix, resolve} from 'node:path';
import type {Crash} from '../../core/dist/formats';
import {relativePath} from '../../core/dist/text';
import type {Patchable} from './format';
import {commonFolder, isAbsolute, isUnder, joinTo, slashed} from './paths';

/** `file` is spelled as the report does, or would; `listed` says whether it has that file. */
export function locator(
  report: Patchable,
  crashes: readonly Crash[],
): (crash: Crash) => {file: string; listed: boolean} {
  const spelled = new Map(report.files.map(file => [slashed(file), file]));
  const absolutes = [...spelled.keys()].filter(isAbsolute);
  const cwd = slashed(process.cwd());
  const roots = new Set(crashes.map(crash => crash.rootDir));
  const holdsFiles = new Map(
    [...roots, cwd].map(root => [root, absolutes.some(file => isUnder(slashed(root ?? cwd), file))]),
  );
  const guessed = guessRoot(absolutes, crashes);

  const rootOf = ({rootDir}: Crash): string => {
    if (rootDir && (holdsFiles.get(rootDir) || absolutes.length === 0 || existsSync(rootDir)))
      return slashed(rootDir);
    return holdsFiles.get(cwd) || absolutes.length === 0 ? cwd : guessed;
  };
  return crash => {
    const file = slashed(crash.file ?? '(unknown file)');
    const absolute = joinTo(rootOf(crash), file);
    const fromHere = relativePath(cwd, absolute);
    // Where packages share a log, the same relative name can be another package's file.
    const ambiguous =
      roots.size > 1 || (fromHere !== file && existsSync(absolute) && existsSync(resolve(file)));
    const relative = ambiguous || (isAbsolute(file) && isUnder(cwd, file)) ? fromHere : file;
    const found = [absolute, relative, fromHere, ...tails(file)].map(name => spelled.get(name)).find(Boolean);
    if (found) return {file: found, listed: true};
    const windows = report.files[0]?.includes('\\') && report.absolute;
    return {
      file: report.absolute ? (windows ? absolute.replaceAll('/', '\\') : absolute) : relative,
      listed: false,
    };
  };
}

/** The highest folder that holds all of a report's files and has a crashed file where the log says it is. */
function guessRoot(files: readonly string[], crashes: readonly Crash[]): string {
  const common = commonFolder(files.map(file => posix.dirname(file)));
  const listed = new Set(files);
  const parts = common.split('/');
  const ancestors = parts.map((_, index) => parts.slice(0, index + 1).join('/'));
  return ancestors.find(root => crashes.some(({file}) => listed.has(`${root}/${file}`))) ?? common;
}

/** For an absolute path from another machine, what it may be called relative to a root there. Longest first. */
function tails(file: string): string[] {
  if (!isAbsolute(file) || isUnder(slashed(process.cwd()), file)) return [];
  return file.split('/').map((_, index, parts) => parts.slice(index + 1).join('/'));
}
