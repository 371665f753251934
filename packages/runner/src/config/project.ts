import {url as inspectorUrl} from 'node:inspector';
import {inspect} from 'node:util';
import type {Config} from '@jest/types';
import {numbered, type Options, projectName, projectOptions, recordsTests} from '#core/options';
import {hasClass, liveParts, type RunMode, toGraph} from '#core/protocol';
import {groupBy} from '#core/system';
import {noticeOnce} from '#core/text';
import {reportsToDatadog} from '../internals/datadog';

export interface Project {
  name: string;
  config: Config.ProjectConfig;
  options: Options;
  mode: Exclude<RunMode, 'standalone'>;
  speedUps: boolean;
  /** False under a testRunner that sends no test events, or whose tree cannot be read. Hangs are then not detected. */
  recordsTests: boolean;
}

export function warnUnprotected(cause: string, what: string): void {
  noticeOnce(
    `${cause}. So ${what} run in Jest's own process, unprotected: a crash there ends the whole run.`,
  );
}

export function describeProjects(
  configs: Iterable<Config.ProjectConfig>,
  globalConfig: Config.GlobalConfig,
  inBand: boolean,
): Map<Config.ProjectConfig, Project> {
  if (globalConfig.workerThreads && !inBand)
    noticeOnce(
      'workerThreads is ignored, and workers are processes: a thread that crashes takes all of Jest with it.',
    );
  const mustStay = globalConfig.detectOpenHandles || inspectorUrl() !== undefined;
  const projects = new Map<Config.ProjectConfig, Project>();
  const nameOf = namesOf([...new Set(configs)], globalConfig);
  for (const [config, name] of nameOf) {
    const options = projectOptions(config, globalConfig);
    if (!recordsTests(config)) {
      noticeOnce(
        `naming a crashing test needs jest-circus, but testRunner is ${config.testRunner}. Unless that calls jest-circus, a crash fails its whole file. Hangs are not detected.`,
      );
    }
    const asked = mustStay || options.isolate === 'none';
    const obstacle = inBand && !asked ? whatCannotCross(config) : undefined;
    if (obstacle) warnUnprotected(obstacle, `the tests${name && ` of ${name}`}`);
    projects.set(config, {
      name,
      config,
      options,
      mode: asked || obstacle ? 'main-process' : inBand ? 'in-band-worker' : 'parallel-worker',
      speedUps: options.speedUps !== 'off',
      recordsTests: recordsTests(config),
    });
  }
  return projects;
}

/** Projects that still share a name are numbered, in an order that depends on neither the machine nor the order of the tests. */
function namesOf(
  configs: readonly Config.ProjectConfig[],
  globalConfig: Config.GlobalConfig,
): Map<Config.ProjectConfig, string> {
  const names = new Map(configs.map(config => [config, projectName(config, globalConfig)]));
  const textOf = ({
    testMatch,
    testRegex,
    roots,
    testEnvironment,
    setupFiles,
    setupFilesAfterEnv,
    globals,
  }: Config.ProjectConfig): string =>
    inspect([testMatch, testRegex, roots, testEnvironment, setupFiles, setupFilesAfterEnv, globals]);
  for (const [name, same] of groupBy(configs, config => names.get(config)))
    for (const [index, config] of same.sort((a, b) => textOf(a).localeCompare(textOf(b), 'en')).entries())
      names.set(config, numbered(name ?? '', index + 1));
  return names;
}

/** Why a project's tests cannot move from Jest's own process to an in-band worker, or undefined if they can. */
function whatCannotCross(config: Config.ProjectConfig): string | undefined {
  if (process.env.STRYKER_MUTATOR_WORKER) return 'Stryker shares memory with the tests';
  if (reportsToDatadog()) return "Datadog's test reporting expects an in-band run's tests in Jest's process";
  const [live] = liveParts(toGraph(config, {isLive: hasClass}));
  if (!live) return undefined;
  const what =
    live.type === 'function' || live.type === 'symbol' ? `a ${live.type}` : 'an instance of a class';
  return `${live.path} in the Jest config is ${what}, which cannot be sent to a worker`;
}
