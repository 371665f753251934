// The commit that is checked out, and all that differs from it.
import {execFileSync} from 'node:child_process';
import {lstatSync, readlinkSync, realpathSync} from 'node:fs';
import {join} from 'node:path';
import type {Fingerprint} from '#core/formats';
import {attempt} from '#core/system';
import {messageOf, UserError} from '#core/text';
import {digestOfFile} from '../inputs/digest';

export type GitState = Pick<Fingerprint, 'commit' | 'tree' | 'changes'> & {top: string};

function git(cwd: string, ...args: string[]): string {
  try {
    return execFileSync('git', ['--no-optional-locks', ...args], {
      cwd,
      encoding: 'utf8',
      maxBuffer: 2 ** 30,
      stdio: 'pipe',
    });
  } catch (error) {
    const said = (error as {stderr?: string}).stderr?.trim().replace(/\s*\n\s*/g, ' ');
    throw new UserError(`git says: ${said || messageOf(error)}`);
  }
}

/** Throws if git cannot tell what is in `dir`. `isOutput` picks the files that a run itself writes. */
export function gitState(dir: string, isOutput: (path: string, isTracked: boolean) => boolean): GitState {
  const [top = '', commit = '', tree] = git(dir, 'rev-parse', '--show-toplevel', 'HEAD', 'HEAD^{tree}').split(
    '\n',
  );
  if (attempt(() => git(dir, 'check-ignore', '.')) !== undefined) throw new UserError(`git ignores ${dir}`);
  return {top: realpathSync(top), commit, tree, changes: changesIn(realpathSync(top), isOutput)};
}

function changesIn(
  top: string,
  isOutput: (path: string, isTracked: boolean) => boolean,
): Record<string, string> {
  const lines = git(
    top,
    'status',
    '--porcelain',
    '-z',
    '--untracked-files=all',
    '--no-renames',
    '--ignore-submodules=none',
  );
  const changes = lines.split('\0').flatMap((line): Array<[string, string]> => {
    const [name, path] = [line.slice(3), join(top, line.slice(3))];
    if (line === '' || isOutput(path, !line.startsWith('??'))) return [];
    const stats = lstatSync(path, {throwIfNoEntry: false});
    if (!stats) return [[name, 'deleted']];
    if (stats.isSymbolicLink()) return [[name, `link to ${readlinkSync(path)}`]];
    if (stats.isFile()) return [[name, `${stats.mode & 0o100} ${digestOfFile(path)}`]];
    // Git names a folder only if it is a repository of its own, or stands where a file was.
    const isRepository =
      stats.isDirectory() && realpathSync(git(path, 'rev-parse', '--show-toplevel').trim()) !== top;
    const inner = isRepository ? Object.entries(changesIn(path, isOutput)) : [];
    return [
      [name, isRepository ? git(path, 'rev-parse', 'HEAD').trim() : 'no file'],
      ...inner.map(([file, digest]): [string, string] => [`${name}/${file}`, digest]),
    ];
  });
  return Object.fromEntries(changes);
}
