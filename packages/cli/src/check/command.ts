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
  process.stdout.write(
    `${lines.map(oneLine).join('\n')}\n\n${rows.length - open} of ${plural(rows.length, 'project')} protected.\n`,
  );
  process.exitCode = open > 0 ? 1 : 0;
  if (args.length === 0) for (const folder of foldersWithConfig(process.cwd())) checkFolder(folder);
}

/** `jest` inside a package reads that package's config alone. Whether anyone runs it there is not known, so this fails nothing. */
function checkFolder(folder: string): void {
  const resolved = attempt(() => resolveConfig([], folder));
  const problem = resolved?.configs.map(config => problemOf(config, resolved.globalConfig)).find(Boolean);
  if (problem)
    process.stdout.write(
      `${oneLine(`warning: \`jest\` inside ${relativePath('.', folder)} reads that folder's own config, and is not protected: ${problem}`)}\n`,
    );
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
