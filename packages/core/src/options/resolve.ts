import {resolve} from 'node:path';
import {lazy} from '../system/lazy';
import {DEFAULTS, type Options} from './defaults';
import {areValidScalars} from './scalars';

export interface OptionSources {
  /** `testEnvironmentOptions.abort` */
  project: unknown;
  /** The runner's tuple options, which the project's own override. */
  runner?: unknown;
  env: NodeJS.ProcessEnv;
  rootDir: string;
  projectRoot: string;
}

// zod is slow to load, so it is loaded only to write an error message, or to check lists and objects.
export const optionsSchema = lazy(() => require('./options-schema') as typeof import('./options-schema'));
const checked = (given: unknown, source: string): Partial<Options> =>
  areValidScalars(given) ? given : optionsSchema().validate(given, source);

export const RUN_PATHS = ['dir', 'crashLog', 'markerFile', 'timings', 'continueFrom'] as const;

export function resolveOptions(sources: OptionSources): Options {
  const [{rootDir}, given] = [sources, givenOptions(sources)];
  const paths = {dir: resolve(rootDir, DEFAULTS.dir), timings: resolve(rootDir, DEFAULTS.timings)};
  return {...DEFAULTS, ...paths, ...given, findings: {...DEFAULTS.findings, ...given.findings}};
}

/** Only those that the user has set. */
export function givenOptions({project, runner, env, rootDir, projectRoot}: OptionSources): Partial<Options> {
  const options: Partial<Options> = {};
  for (const [given, source] of [
    [runner, 'the runner options'],
    [project, 'testEnvironmentOptions.abort'],
  ] as const) {
    if (given === undefined || isEmptyObject(given)) continue;
    const {findings = {}, ...rest} = checked(given, source);
    const levels = Object.entries(findings).filter(([, level]) => level !== undefined);
    Object.assign(options, rest, {findings: {...options.findings, ...Object.fromEntries(levels)}});
  }
  for (const name of RUN_PATHS) {
    const path = options[name];
    if (path)
      options[name] = resolve(
        rootDir,
        path.replace('<rootDir>', () => projectRoot),
      );
  }
  // A bare name is looked up on the PATH.
  if (options.execPath && /[\\/]/.test(options.execPath))
    options.execPath = resolve(projectRoot, options.execPath.replace('<rootDir>', '.'));
  for (const [name, fallback] of Object.entries(DEFAULTS)) {
    const variable = `JEST_ABORT_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
    const text = env[variable]?.trim();
    if (!text || typeof fallback === 'object') continue;
    const isNumber = typeof fallback === 'number' && !Number.isNaN(Number(text));
    const value = isNumber ? Number(text) : RUN_PATHS.some(path => path === name) ? resolve(text) : text;
    Object.assign(options, checked({[name]: value}, variable));
  }
  return options;
}

function isEmptyObject(value: unknown): boolean {
  return (
    typeof value === 'object' && value !== null && !Array.isArray(value) && Object.keys(value).length === 0
  );
}
