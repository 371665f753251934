import type {Config} from '@jest/types';
import {isCircus} from '../internals/jest-packages';
import {relativePath} from '../text/plain';
import type {Options} from './defaults';
import {resolveOptions} from './resolve';

export function projectOptions(config: Config.ProjectConfig, {rootDir}: {rootDir: string}): Options {
  return resolveOptions({
    project: config.testEnvironmentOptions.abort,
    runner: hasOurRunner(config) ? config.runnerOptions : undefined,
    env: process.env,
    rootDir,
    projectRoot: config.rootDir,
  });
}

/** The same on every machine, unlike Jest's own project id. */
export function projectName(config: Config.ProjectConfig, {rootDir}: {rootDir: string}): string {
  return config.displayName?.name ?? relativePath(rootDir, config.rootDir);
}

export const hasOurRunner = ({runner}: Config.ProjectConfig): boolean =>
  /[\\/]packages[\\/]runner[\\/]dist[\\/]index\.js$|^jest-abort\/runner$/.test(runner);

/** False under a testRunner that sends no test events: then no progress can be seen. */
export const recordsTests = ({testRunner}: Config.ProjectConfig): boolean =>
  isCircus(testRunner) || /[\\/]environment[\\/]dist[\\/]circus\.js$/.test(testRunner);
