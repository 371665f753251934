// A run that was stored on another machine, as if it had been made in this checkout.
import {existsSync} from 'node:fs';
import {join, posix} from 'node:path';
import type {JestLaunch} from '#core/formats';
import type {StoredRun} from '#core/run-folder';
import {notice, oneLine, UserError} from '#core/text';

const slashed = (path: string): string => path.replaceAll('\\', '/');

/** Unchanged if its files are where they were, or if it has none. */
export function relocated(run: StoredRun): StoredRun {
  const {rootDir: old, jest} = run.header;
  const files = [...run.planned.values()].map(({file}) => file);
  const countIn = (root: string): number => files.filter(file => existsSync(join(root, file))).length;
  if (!jest || files.length === 0 || countIn(old) > 0) return run;

  // The root may be above this folder, or below it under the last names of the old one.
  const names = slashed(old).split('/');
  const below = names.map((_, index) => join(process.cwd(), ...names.slice(names.length - index)));
  const above = slashed(process.cwd())
    .split('/')
    .map((_, index) => join(process.cwd(), '../'.repeat(index + 1), '.'));
  const [best] = [...below, ...above]
    .map(root => ({root, count: countIn(root)}))
    .sort((a, b) => b.count - a.count);
  if (!best?.count)
    throw new UserError(
      `that run was made in ${old}, and its files, such as ${files[0]}, are not here. Run diagnose in a checkout of the project.`,
    );
  const rootDir = best.root.replace(/(?<=.)[\\/]$/, '');
  notice(oneLine(`that run was made in ${old}. Its tests will run in ${rootDir}.`));

  const moved = (path: string): string => join(rootDir, posix.relative(slashed(old), slashed(path)));
  const cwd = moved(jest.cwd);
  const launch: JestLaunch = {
    ...jest,
    cwd,
    typedIn: process.cwd(),
    pathsFrom: jest.pathsFrom && moved(jest.pathsFrom),
    args: jest.args.map(arg => arg.replaceAll(jest.cwd, cwd)),
    nodeOptions: jest.nodeOptions?.replaceAll(jest.cwd, cwd),
  };
  return {...run, header: {...run.header, rootDir, jest: launch}};
}
