import {resolve} from 'node:path';
import {lazy} from '../system/lazy';
import {ALL_OPTIONS, DEFAULTS, OPTION_NAMES, type Options, OPTIONS, withCurrentNames} from './table';
import {fits, type ValueType} from './value-types';

export interface OptionSources {
  /** `testEnvironmentOptions.abort` */
  project: unknown;
  /** The runner's tuple options, which the project's own override. */
  runner?: unknown;
  env: NodeJS.ProcessEnv;
  rootDir: string;
  projectRoot: string;
}

const optionsSchema = lazy(() => require('./options-schema') as typeof import('./options-schema'));

/** zod is loaded only to word an error. */
export const checkedOptions = <Value extends object>(
  given: unknown,
  wanted: ValueType<Value>,
  source: string,
): Value => (fits(given, wanted) ? given : optionsSchema().validate(given, wanted, source));

const checked = (given: unknown, source: string): Partial<Options> =>
  withCurrentNames(checkedOptions(given, ALL_OPTIONS, source));

export const resolveOptions = (sources: OptionSources): Options => ({
  ...withPaths(DEFAULTS, sources.rootDir, sources.projectRoot),
  ...givenOptions(sources),
});

/** Only those that the user has set. */
export function givenOptions({project, runner, env, rootDir, projectRoot}: OptionSources): Partial<Options> {
  const inConfig = (given: unknown, source: string): Partial<Options> =>
    given === undefined ? {} : withPaths(checked(given, source), rootDir, projectRoot);
  const options = merged(
    inConfig(runner, 'the runner options'),
    inConfig(project, 'testEnvironmentOptions.abort'),
  );
  // A bare name is looked up on the PATH.
  if (options.execPath && /[\\/]/.test(options.execPath))
    options.execPath = resolve(projectRoot, options.execPath.replace('<rootDir>', '.'));
  return inVariables(ALL_OPTIONS, 'JEST_ABORT', env)
    .map(({variable, value}) => withPaths(checked(value, variable), '.', projectRoot))
    .reduce(merged, options);
}

function merged(before: Partial<Options>, after: Partial<Options>): Partial<Options> {
  const levels = Object.entries({...before.findings, ...after.findings}).filter(
    ([, level]) => level !== undefined,
  );
  return {
    ...before,
    ...after,
    ...(levels.length > 0 ? {findings: Object.fromEntries(levels)} : {findings: {}}),
  };
}

function withPaths<Given extends Partial<Options>>(given: Given, from: string, projectRoot: string): Given {
  const paths = OPTION_NAMES.filter(name => OPTIONS[name].isPath && given[name]).map(name => [
    name,
    resolve(
      from,
      (given[name] as string).replace('<rootDir>', () => projectRoot),
    ),
  ]);
  return {...given, ...(Object.fromEntries(paths) as object)};
}

/** Each variable that is set, as options. `JEST_ABORT_FINDINGS_OPEN_HANDLE` is `findings.openHandle`. */
function inVariables(
  wanted: ValueType,
  variable: string,
  env: NodeJS.ProcessEnv,
): Array<{variable: string; value: unknown}> {
  if (wanted.type === 'object')
    return Object.entries(wanted.fields).flatMap(([name, field]) =>
      inVariables(field, `${variable}_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`, env).map(found => ({
        ...found,
        value: {[name]: found.value},
      })),
    );
  const text = env[variable]?.trim();
  if (!text || wanted.type === 'list' || wanted.type === 'record') return [];
  return [{variable, value: wanted.type === 'whole' && !Number.isNaN(Number(text)) ? Number(text) : text}];
}
