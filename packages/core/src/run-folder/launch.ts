// Works out how to start the same Jest again.
import {existsSync} from 'node:fs';
import {dirname, join, resolve} from 'node:path';
import type {Config} from '@jest/types';
import type {JestLaunch} from '../formats/schemas';
import {jestCore} from '../internals/jest-packages';
import {JEST_PATHS} from '../internals/jest-paths';
import {inheritedFlags} from '../system/node-flags';
import {relativePath} from '../text/plain';

// Flags that choose or change the configuration. The rest select tests or shape output.
const ONE_VALUE =
  /^(?:-c|--(?:config|rootDir|preset|runner|env|test(?:Environment(?:Options)?|Runner|Timeout)|transform|resolver|globals|global(?:Setup|Teardown)|moduleNameMapper|cacheDirectory|maxConcurrency))$/;
const MANY_VALUES =
  /^--(?:projects|roots|setupFiles(?:AfterEnv)?|test(?:Match|Regex|PathIgnorePatterns)|transformIgnorePatterns|moduleDirectories|modulePaths)$/;

/** The part of Jest's command line that another run needs to see the same projects. */
export function configArguments(argv: readonly string[]): string[] {
  const taken: string[] = [];
  let values = 0;
  for (const argument of argv) {
    if (argument.startsWith('-')) {
      const flag = (argument.split('=', 1)[0] ?? '').replace(/(?<=\w)-(\w)/g, (_, letter: string) =>
        letter.toUpperCase(),
      );
      const takes = ONE_VALUE.test(flag) ? 1 : MANY_VALUES.test(flag) ? Infinity : 0;
      if (takes > 0) taken.push(argument);
      values = argument.includes('=') ? 0 : takes;
    } else if (values-- > 0) taken.push(argument);
  }
  return taken;
}

const CONFIG_FILES = ['js', 'ts', 'mjs', 'mts', 'cjs', 'cts', 'json'].map(
  extension => `jest.config.${extension}`,
);
const JEST_SCRIPT = /[\\/](?:\.bin[\\/]jest|jest(?:-cli)?[\\/]bin[\\/]jest(?:\.js)?)$/;
/** What a debugger or Yarn adds by itself. */
const NOT_THE_USERS =
  /(?:--require|-r|--(?:experimental-)?loader|--import)[ =](?:"[^"]*(?:\.pnp|js-debug)[^"]*"|\S*(?:\.pnp|js-debug)\S*)|--inspect\S*/g;

/** `pathsFrom` is the working directory as it was once the config had loaded. */
export function describeLaunch(
  {rootDir, randomize, seed}: Config.GlobalConfig,
  pathsFrom: string,
  prefix: string | undefined,
): JestLaunch {
  const {argv, env} = process;
  const script = argv[1] ?? '';
  const direct = JEST_SCRIPT.test(script) || JEST_PATHS.workerChild.test(script);
  // Nx's executor gives Jest only the path of a project's config, and that is enough to run it again.
  const ofNx = direct || !env.NX_TASK_TARGET_PROJECT ? [] : configsIn(rootDir);
  const given = direct ? configArguments(argv.slice(2)) : [];
  const cwd = startingFolder(pathsFrom, rootDir, given);
  const execArgv = inheritedFlags();
  const usual = process.versions.pnp ? ['yarn', 'jest'] : ['npx', 'jest'];
  const program =
    execArgv.length > 0 && JEST_SCRIPT.test(script)
      ? ['node', ...execArgv, relativePath(cwd, script)]
      : usual;
  return {
    core: jestCore(),
    cwd,
    typedIn: env.INIT_CWD ?? env.NX_WORKSPACE_ROOT ?? cwd,
    pathsFrom,
    execArgv,
    program: direct || ofNx.length === 1 ? program : null,
    args: [
      ...given,
      ...(ofNx.length === 1 ? ofNx.flatMap(path => ['--config', relativePath(cwd, path)]) : []),
      ...(randomize ? ['--randomize', `--seed=${seed}`] : []),
    ],
    nodeOptions: env.NODE_OPTIONS?.replace(NOT_THE_USERS, '').trim() || undefined,
    prefix,
  };
}

const configsIn = (dir: string): string[] => CONFIG_FILES.map(name => join(dir, name)).filter(existsSync);

/** A config can change the working directory before our code runs. The shell's PWD still has the original. */
function startingFolder(current: string, rootDir: string, args: readonly string[]): string {
  const config = /^(?:-c|--config)[= ]([^{].*)/.exec(
    args
      .slice(args.findIndex(arg => /^(?:-c|--config)\b/.test(arg)))
      .slice(0, 2)
      .join(' '),
  )?.[1];
  const leadsToConfig = (from: string): boolean => {
    if (config)
      return existsSync(resolve(from, config)) || existsSync(resolve(from, config.replace(/ -.*/, '')));
    let dir = from;
    while (dir !== dirname(dir) && !existsSync(join(dir, 'package.json')) && configsIn(dir).length === 0)
      dir = dirname(dir);
    return dir !== dirname(dir) && !relativePath(dir, rootDir).startsWith('..');
  };
  const {PWD} = process.env;
  return !PWD || PWD === current || leadsToConfig(current) || !leadsToConfig(PWD) ? current : PWD;
}
