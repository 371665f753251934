import type {Config} from '@jest/types';
import {relativePath} from '../text/plain';
import type {Options} from './defaults';
import {resolveOptions} from './resolve';

export function projectOptions(config: Config.ProjectConfig, {rootDir}: {rootDir: string}): Options {
  const ourRunner = /jest-abort|[\\/]packages[\\/]runner[\\/]dist[\\/]/.test(config.runner);
  return resolveOptions({
    project: config.testEnvironmentOptions.abort,
    runner: ourRunner ? config.runnerOptions : undefined,
    env: process.env,
    rootDir,
    projectRoot: config.rootDir,
  });
}

/** The same on every machine, unlike Jest's own project id. */
export function projectName(config: Config.ProjectConfig, {rootDir}: {rootDir: string}): string {
  return config.displayName?.name ?? relativePath(rootDir, config.rootDir);
}
