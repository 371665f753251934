// What holds for all of a project's files, and is no file or variable.
import {execFileSync} from 'node:child_process';
import {inspect} from 'node:util';
import type {TestContext} from '@jest/test-result';
import type {Config} from '@jest/types';
import type {TestRunnerContext} from 'jest-runner';
import {jestVersion, requireFromJest} from '#core/internals';
import {OPTION_NAMES, OPTIONS} from '#core/options';
import {inheritedFlags} from '#core/system';
import type {Project} from '../config/project';
import {digestOf} from './digest';
import type {Root} from './root';

/** These differ between machines, or only choose files or shape output. Any other setting counts. */
const IRRELEVANT =
  `cache cacheDirectory cwd id runnerOptions watchman maxWorkers runInBand workerIdleMemoryLimit seed showSeed shard bail
  nonFlagArgs testPathPattern testPathPatterns runTestsByPath onlyFailures passWithNoTests projects
  json outputFile useStderr colors reporters notify logHeapUsage coverageDirectory
  abort`.split(/\s+/);
/** These cannot change a file that passes and writes no snapshot. Jest turns `verbose` on whenever one file runs. */
const OF_THE_RUN =
  `ci updateSnapshot verbose coverageThreshold coverageReporters testSequencer testFailureExitCode
  changedSince onlyChanged lastCommit changedFilesWithAncestor findRelatedTests`.split(/\s+/);
const OF_COVERAGE = ['collectCoverage', 'collectCoverageFrom', 'coverageProvider'];

/** Node or Jest reads these for the tests. */
export const IMPLICIT_VARIABLES =
  `TZ LANG LANGUAGE LC_* NODE_ENV NODE_PATH NODE_ICU_DATA NODE_EXTRA_CA_CERTS NODE_NO_WARNINGS
  NODE_PENDING_DEPRECATION NODE_PRESERVE_SYMLINKS OPENSSL_CONF UV_THREADPOOL_SIZE FORCE_COLOR NO_COLOR`.split(
    /\s+/,
  );

export interface Setting {
  project: Project;
  context: TestContext;
  globalConfig: Config.GlobalConfig;
  runner: TestRunnerContext;
  root: Root;
}

/** By the words that name each, as in "the time zone changed". */
export const SETTINGS: Record<string, (setting: Setting) => unknown> = {
  "Node's version or the platform": ({project: {options}}) => [
    options.execPath ? String(execFileSync(options.execPath, ['--version'])) : process.version,
    process.platform,
    process.arch,
  ],
  "Node's flags": () => [inheritedFlags(), process.env.NODE_OPTIONS],
  'the version of Jest or jest-abort': () => [
    jestVersion(),
    (require('#package') as {version: string}).version,
  ],
  'the time zone or the locale': () => new Intl.DateTimeFormat().resolvedOptions(),
  'whether output has colour': () => requireFromJest<{level: number}>('chalk').level > 0,
  'the working directory': ({root}) => root.portable(process.cwd()),
  'whether or how coverage is collected': ({globalConfig, runner}) =>
    globalConfig.collectCoverage && [
      OF_COVERAGE.map(name => Reflect.get(globalConfig, name) as unknown),
      [runner.changedFiles, runner.sourcesRelatedToTestsInChangedFiles].map(
        paths => paths && [...paths].sort(),
      ),
    ],
  'the name pattern': ({globalConfig}) => globalConfig.testNamePattern,
  "the config or Jest's flags": ({project, globalConfig}) =>
    configOf(project, globalConfig, [...OF_THE_RUN, ...OF_COVERAGE]),
};

/** These count only for a file that is seen to use them. */
export const ON_DEMAND = {seed: 'the seed', 'global-types': 'the set of files with global types'};

export function configOf(
  {config, options}: Project,
  globalConfig: Config.GlobalConfig,
  without: readonly string[] = [],
): unknown {
  const parts = [
    {...globalConfig, testNamePattern: undefined, order: globalConfig.randomize && globalConfig.seed},
    {...config, testEnvironmentOptions: undefined},
    Object.fromEntries(
      OPTION_NAMES.flatMap(option => (OPTIONS[option].affectsResults ? [[option, options[option]]] : [])),
    ),
  ];
  const counts = ([name, value]: [string, unknown]): boolean =>
    value !== undefined && !IRRELEVANT.includes(name) && !without.includes(name);
  return [
    ...parts.map(part => Object.fromEntries(Object.entries(part).filter(counts))),
    {...config.testEnvironmentOptions, abort: undefined},
  ];
}

/** Without the paths of this machine. */
export function digestOfSetting(value: unknown, root: Root): string {
  const text = inspect(value, {
    depth: 20,
    maxArrayLength: null,
    maxStringLength: null,
    breakLength: Infinity,
    sorted: true,
  });
  return digestOf(
    root.without(text.replace(/'[^'\n]*[\\/]node_modules[\\/]+(?=[^'\n]*\.[cm]?js')/g, "'"), Infinity),
  );
}
