import {url as inspectorUrl} from 'node:inspector';
import type {Config} from '@jest/types';
import {type Options, projectName, projectOptions, recordsTests} from '#core/options';
import {noticeOnce} from '#core/text';
import {whatCannotCross} from '../workers/in-band';

export interface Project {
  name: string;
  config: Config.ProjectConfig;
  options: Options;
  inProcess: boolean;
  speedUps: boolean;
  /** False under a testRunner that sends no test events: then no progress can be seen. */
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
  const names = new Set<string>();
  const projects = new Map<Config.ProjectConfig, Project>();
  for (const config of new Set(configs)) {
    const options = projectOptions(config, globalConfig);
    if (!recordsTests(config)) {
      noticeOnce(
        `naming a crashing test needs jest-circus, but testRunner is ${config.testRunner}. Unless that calls jest-circus, a crash fails its whole file. Hangs are not detected.`,
      );
    }
    let name = projectName(config, globalConfig);
    while (names.has(name)) name += '+';
    names.add(name);
    const asked = mustStay || options.isolate === 'none';
    const obstacle = inBand && !asked ? whatCannotCross(config) : undefined;
    if (obstacle) warnUnprotected(obstacle, `the tests${name && ` of ${name}`}`);
    projects.set(config, {
      name,
      config,
      options,
      inProcess: asked || obstacle !== undefined,
      speedUps: options.speedUps !== 'off',
      recordsTests: recordsTests(config),
    });
  }
  return projects;
}
