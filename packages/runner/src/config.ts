// `jest-abort/config`
import {createRequire} from 'node:module';
import {dirname, join, resolve} from 'node:path';
import type {Config} from 'jest';
import type {GivenOptions} from '#core/options';
import {entryPath} from '#core/system';
import {noticeOnce, UserError} from '#core/text';
import {callingConfigFile, expectRun, inlineProjects, startSpareEarly} from '#runner';

export type AbortOptions = GivenOptions;
type ConfigFunction = () => Config | Promise<Config>;
type Project = NonNullable<Config['projects']>[number];

const RUNNER = entryPath('runner', 'index');

/** Adds the runner to a Jest config and to each of its projects. A project's own options win over `options`. */
export function withAbort(config: Config, options?: AbortOptions): Config;
export function withAbort(
  config: ConfigFunction | Promise<Config>,
  options?: AbortOptions,
): () => Promise<Config>;
export function withAbort(
  config: Config | ConfigFunction | Promise<Config>,
  options?: AbortOptions,
): Config | (() => Promise<Config>) {
  startSpareEarly(options?.speedUps);
  const configFile = callingConfigFile();
  const dir = dirname(configFile);
  expectRun(dir, typeof options?.dir === 'string' ? options.dir : undefined);
  const add = (given: Config): Config => protect(given, options, dir);
  const complete = async (): Promise<Config> => {
    const given = withProjects(checked(await (typeof config === 'function' ? config() : config)), dir);
    const projects = given.projects && (await inlineProjects(given, configFile));
    return {...add(given), ...(projects && {projects: projects.map(addToInline)})};
  };
  const addToInline = (project: Project): Project => (typeof project === 'string' ? project : add(project));
  if (typeof config === 'function' || config instanceof Promise) return complete;

  const {projects} = withProjects(checked(config), dir);
  const partial = {...add(config), ...(projects && {projects: projects.map(addToInline)})};
  const paths = projects?.filter(project => typeof project === 'string') ?? [];
  if (paths.length === 0) return partial;
  // Reading a project's config is asynchronous, so Jest gets a function. Spreading it still gives a config.
  return Object.defineProperty(Object.assign(complete, partial), 'projects', {
    get() {
      noticeOnce(
        `these projects are not protected unless the config exports what withAbort returns: ${paths.join(', ')}`,
      );
      return partial.projects;
    },
  });
}

function checked(config: unknown): Config {
  if (typeof config === 'object' && config !== null && !Array.isArray(config)) return config;
  throw new UserError(
    `withAbort needs a Jest config or a function that returns one, but got ${String(config)}.`,
  );
}

/** A preset may supply the projects, which then have to be in the config itself to be added to. */
function withProjects(config: Config, dir: string): Config {
  const projects = config.projects ?? presetOf(config.preset, rootOf(config, dir))?.projects;
  return projects ? {...config, projects} : config;
}

const rootOf = (config: Config, dir: string): string =>
  resolve(dir, config.rootDir?.replace('<rootDir>', '.') ?? '.');

function protect(config: Config, options: AbortOptions | undefined, dir: string): Config {
  const runner: unknown = Array.isArray(config.runner) ? config.runner[0] : config.runner;
  const ours = runner === RUNNER || runner === 'jest-abort/runner';
  const rootDir = rootOf(config, dir);
  if (typeof runner === 'string' && runner !== 'jest-runner' && !ours) {
    const name = typeof config.displayName === 'string' ? config.displayName : config.displayName?.name;
    noticeOnce(`project ${name ?? rootDir} is not protected: it has a runner of its own, ${runner}.`);
    return config;
  }
  const withRunner = {...config, runner: ours ? config.runner : RUNNER};
  if (!options) return withRunner;
  // Jest does not merge this option, so setting it would drop the preset's.
  const own = config.testEnvironmentOptions ?? presetOf(config.preset, rootDir)?.testEnvironmentOptions;
  const abort = {...options, ...(own?.abort as AbortOptions)};
  if (options.findings && typeof abort.findings === 'object')
    abort.findings = {...options.findings, ...abort.findings};
  return {...withRunner, testEnvironmentOptions: {...own, abort}};
}

function presetOf(preset: string | null | undefined, rootDir: string): Config | undefined {
  if (!preset) return undefined;
  const load = createRequire(join(rootDir, 'index.js'));
  const base = preset.replace('<rootDir>', () => rootDir);
  const paths = ['', '.cjs', '.mjs'].map(extension => `${base}/jest-preset${extension}`);
  for (const path of base.startsWith('.') || /\.[cm]?js(?:on)?$/.test(base) ? [base, ...paths] : paths) {
    try {
      const loaded = load(path) as Config & {default?: Config};
      return loaded.default ?? loaded;
    } catch {
      // Jest reports a preset that cannot be loaded.
    }
  }
  return undefined;
}
