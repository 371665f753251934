import type {Config} from '@jest/types';
import {JEST_PATHS} from '#core/internals';
import {hasOurRunner, projectName, projectOptions, recordsTests} from '#core/options';
import {attempt} from '#core/system';
import {oneLine, plural, relativePath} from '#core/text';
import {foldersWithConfig} from './own-configs';
import {resolveConfig} from './resolve-config';

const WRAP =
  "export the root config as require('jest-abort/config').withAbort(config), or add runner: 'jest-abort/runner' to this project's own";

/** Lists each of Jest's projects as protected or not. `args` are for Jest, to choose its config. */
export function check(args: readonly string[]): void {
  const {configs, globalConfig} = resolveConfig(args);
  const rows = configs.map(config => ({
    name: projectName(config, globalConfig) || '.',
    problem: problemOf(config, globalConfig),
  }));
  const open = rows.filter(({problem}) => problem).length;
  const lines = rows.map(({name, problem}) =>
    problem ? `not protected  ${name}: ${problem}` : `protected      ${name}`,
  );
  const total = `${rows.length - open} of ${plural(rows.length, 'project')} protected`;
  const inside = args.length === 0 ? foldersWithConfig(process.cwd()).flatMap(problemInside) : [];
  const ending =
    inside.length === 0
      ? [`${total}.`]
      : [
          `${total}, when jest starts in this folder.`,
          '',
          `Started inside ${inside.length === 1 ? 'the folder' : 'one of the folders'} below, jest reads that folder's own config. If you run it there:`,
          ...inside,
        ];
  process.stdout.write(`${[...lines, '', ...ending].map(oneLine).join('\n')}\n`);
  process.exitCode = open > 0 ? 1 : 0;
}

/** `jest` inside a package reads that package's config alone. Whether anyone runs it there is not known, so this fails nothing. */
function problemInside(folder: string): string[] {
  const resolved = attempt(() => resolveConfig([], folder));
  const problem = resolved?.configs.map(config => problemOf(config, resolved.globalConfig)).find(Boolean);
  return problem ? [`  ${relativePath('.', folder)}: ${problem}`] : [];
}

function problemOf(config: Config.ProjectConfig, globalConfig: Config.GlobalConfig): string | undefined {
  if (!hasOurRunner(config)) {
    if (!JEST_PATHS.runner.test(config.runner))
      return `it has a runner of its own. Replace ${config.runner} with runner: 'jest-abort/runner'`;
    return globalConfig.projects.length > 1 || config.rootDir !== globalConfig.rootDir
      ? WRAP
      : "add runner: 'jest-abort/runner'";
  }
  if (!recordsTests(config)) return `its testRunner is not jest-circus. Remove ${config.testRunner}`;
  return projectOptions(config, globalConfig).isolate === 'none'
    ? "its tests run in Jest's own process. Remove isolate: 'none'"
    : undefined;
}
