import {statSync} from 'node:fs';
import {dirname, resolve} from 'node:path';
import {fileURLToPath} from 'node:url';
import type {Config} from 'jest';
import type * as JestConfig from 'jest-config';
import {JEST_PATHS, requireFromJest} from '#core/internals';
import {framesAbove} from '#core/stacks';
import {PACKAGES_DIR} from '#core/system';
import {messageOf, noticeOnce} from '#core/text';

type Projects = NonNullable<Config['projects']>;

const expanding = new Set<string>();

/** The config file being loaded. Jest passes a config no path, yet `<rootDir>` depends on where it is. */
export function callingConfigFile(): string {
  const files = framesAbove(callingConfigFile, 100)
    .map(site => site.getFileName() ?? 'node:')
    .filter(file => !file.startsWith('node:') && !file.startsWith(PACKAGES_DIR))
    .map(file => (file.startsWith('file:') ? fileURLToPath(file) : file));
  const jest = files.findIndex(file => JEST_PATHS.configLoader.test(file));
  const own = files
    .slice(0, jest < 0 ? undefined : jest)
    .filter(file => !/[\\/]node_modules[\\/]/.test(file));
  return own.at(-1) ?? resolve('jest.config.js');
}

/** Replaces projects given as paths or globs by their configs, which can then be added to. */
export async function inlineProjects(
  {projects = [], rootDir = '.'}: Config,
  configFile: string,
): Promise<Projects> {
  // The config lists itself as a project.
  if (expanding.has(configFile)) return projects;
  expanding.add(configFile);
  try {
    const root = resolve(dirname(configFile), rootDir);
    const inlined: Projects = [];
    for (const project of projects) {
      if (typeof project !== 'string') inlined.push(project);
      else for (const path of expand(project, root)) inlined.push(await read(path, configFile));
    }
    return inlined;
  } finally {
    expanding.delete(configFile);
  }
}

function expand(project: string, root: string): string[] {
  const pattern = project.startsWith('<rootDir>') ? resolve(root, `./${project.slice(9)}`) : project;
  const glob = requireFromJest<{sync(pattern: string, options: object): string[]}>('glob');
  const matches = glob.sync(pattern, {windowsPathsNoEscape: true});
  // Like Jest, skip matches that cannot be a config, such as a README.
  const isProject = (path: string): boolean =>
    /\.(?:[cm]?[jt]s|json)$/.test(path) || statSync(path).isDirectory();
  return matches.length > 0 ? matches.filter(isProject) : [pattern];
}

async function read(path: string, configFile: string): Promise<Projects[number]> {
  try {
    const {readInitialOptions} = requireFromJest<typeof JestConfig>('jest-config');
    const {config, configPath} = await readInitialOptions(undefined, {
      packageRootOrConfig: path,
      readFromCwd: true,
    });
    return configPath === configFile ? path : config;
  } catch (error) {
    noticeOnce(
      `project ${path} is not protected: its config could not be read. ${messageOf(error).split('\n', 1)[0]}`,
    );
    return path;
  }
}
