import {shellCommand} from '../system/shell';

// Flags that choose or change the configuration. The rest select tests or shape output.
const ONE_VALUE =
  /^(?:-c|--(?:config|rootDir|preset|runner|env|test(?:Environment(?:Options)?|Runner|Timeout)|transform|resolver|globals|global(?:Setup|Teardown)|moduleNameMapper|cacheDirectory|maxConcurrency))$/;
const MANY_VALUES =
  /^--(?:projects|roots|setupFiles(?:AfterEnv)?|test(?:Match|Regex|PathIgnorePatterns)|transformIgnorePatterns|moduleDirectories|modulePaths)$/;

/** The part of Jest's command line that another run needs to see the same projects. */
export function configArguments(argv: readonly string[]): string[] {
  const kept: string[] = [];
  let values = 0;
  for (const argument of argv) {
    if (argument.startsWith('-')) {
      const flag = (argument.split('=', 1)[0] ?? '').replace(/(?<=\w)-(\w)/g, (_, letter: string) =>
        letter.toUpperCase(),
      );
      const takes = ONE_VALUE.test(flag) ? 1 : MANY_VALUES.test(flag) ? Infinity : 0;
      if (takes > 0) kept.push(argument);
      values = argument.includes('=') ? 0 : takes;
    } else if (values-- > 0) kept.push(argument);
  }
  return kept;
}

export interface Selection {
  /** Relative to the working directory. */
  file: string;
  project?: string;
  /** Full names; `prefix` selects everything under a describe block. */
  names?: readonly string[];
  prefix?: boolean;
}

/** A shell command that runs only the selected tests. */
export function jestCommand(
  configArgs: readonly string[],
  {file, project, names = [], prefix}: Selection,
): string {
  const choices = names.map(escapePattern).join('|');
  const pattern = `^${names.length > 1 ? `(${choices})` : choices}${prefix ? ' ' : '$'}`;
  return shellCommand([
    'npx',
    'jest',
    ...configArgs,
    ...(project ? ['--selectProjects', project] : []),
    '--runTestsByPath',
    file.startsWith('-') ? `./${file}` : file,
    ...(names.length > 0 ? ['-t', pattern] : []),
  ]);
}

function escapePattern(name: string): string {
  return name
    .replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')
    .replace(/[\p{Cc}\p{Surrogate}"]/gu, char => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
