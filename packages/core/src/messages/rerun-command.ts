import {join} from 'node:path';
import type {Crash, JestLaunch, RunHeader} from '../formats/schemas';
import {escapePattern, LONGEST_NAME, shellCommand, UNQUOTABLE} from '../system/shell';
import {fullName} from '../text/names';
import {oneLine, relativePath} from '../text/plain';

export interface Selection {
  /** Absolute. */
  path: string;
  project?: string;
  /** Full names; `prefix` selects everything under a describe block. */
  names?: readonly string[];
  prefix?: boolean;
}

/** The command that runs only what a crash is blamed on. `project` is its project's `displayName`. */
export function rerunCommand(
  {file, titlePath, running, phase, leftBehind, origin, elapsedMs = 0}: Crash,
  {jest, rootDir}: Pick<RunHeader, 'jest' | 'rootDir'>,
  project: string | undefined,
): string | undefined {
  if (!jest || !file) return undefined;
  // Another file's leftover work crashes after that file has ended, so Jest has to keep running.
  if (leftBehind && origin && origin.file !== file)
    return jestCommand(
      {
        ...jest,
        args: [
          ...jest.args,
          '-i',
          '--forceExit=false',
          `--openHandlesTimeout=${Math.ceil(elapsedMs / 1000 + 2) * 1000}`,
        ],
      },
      {path: join(rootDir, origin.file), names: origin.test === null ? [] : [origin.test]},
    );
  const named = titlePath.length > 0 ? [fullName(titlePath)] : running.map(({test}) => test);
  return jestCommand(jest, {
    path: join(rootDir, file),
    project,
    // Work that was left behind needs something else to be running.
    names: leftBehind ? [] : named,
    prefix: phase.endsWith('All') && !leftBehind,
  });
}

/** A shell command that runs only the selected tests, from where the user typed theirs. Undefined if none is known. */
export function jestCommand(
  launch: Omit<JestLaunch, 'core' | 'execArgv'>,
  {path, project, names = [], prefix}: Selection,
  platform: string = process.platform,
): string | undefined {
  const {cwd, typedIn = cwd, pathsFrom = cwd, program = ['npx', 'jest'], args, nodeOptions} = launch;
  const windows = platform === 'win32';
  const shell = (words: readonly string[]): string => shellCommand(words, platform);
  const file = relativePath(pathsFrom, path);
  const startOf = (name: string): string =>
    escapePattern([...name.slice(0, 2 * LONGEST_NAME)].slice(0, LONGEST_NAME).join(''), windows);
  const choices = names
    .map(name => (name.length > LONGEST_NAME ? `${startOf(name)}[^]*` : escapePattern(name, windows)))
    .join('|');
  const pattern =
    names.length > 0 ? `^${names.length > 1 ? `(${choices})` : choices}${prefix ? ' ' : '$'}` : undefined;
  const selection = [
    ...(project ? ['--selectProjects', project] : []),
    ...(windows && file.search(UNQUOTABLE) >= 0
      ? [file.replace(/^(?:\.\.\/)+/, '').replace(/[^\w/]/g, '.')]
      : ['--runTestsByPath', file.startsWith('-') ? `./${file}` : file]),
    ...(pattern ? ['-t', pattern] : []),
  ];
  if (launch.prefix) {
    const filled = oneLine(launch.prefix).replace(/\{(file|name)\}/g, (_, part) =>
      shell([part === 'file' ? file : (pattern ?? '.')]),
    );
    return launch.prefix.includes('{file}') ? filled : `${filled} ${shell(selection)}`;
  }
  if (!program) return undefined;

  const [first = '', ...rest] = program;
  // Windows has no way to set a variable for one command that both of its shells take.
  const flags =
    !nodeOptions || !windows
      ? []
      : first === 'npx'
        ? [`--node-options=${nodeOptions}`]
        : nodeOptions.split(' ');
  const variable = nodeOptions && !windows ? `NODE_OPTIONS=${shell([nodeOptions])} ` : '';
  const command = variable + shell([first, ...flags, ...rest, ...args, ...selection]);
  const folder = relativePath(typedIn, cwd);
  if (folder === '') return command;
  const there = `cd ${shell([folder.startsWith('-') ? `./${folder}` : folder])} && ${command}`;
  return windows ? there : `(${there})`;
}
