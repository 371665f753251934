import {readFileSync} from 'node:fs';
import {join} from 'node:path';
import type {Config} from '@jest/types';
import {isCircus} from '../internals/jest-packages';
import {attempt} from '../system/attempt';
import {PACKAGES_DIR} from '../system/own-files';
import {type OptionSources, resolveOptions} from './resolve';
import type {Options} from './table';

export const projectOptions = (config: Config.ProjectConfig, run: {rootDir: string}): Options =>
  resolveOptions(optionSources(config, run));

export const optionSources = (config: Config.ProjectConfig, {rootDir}: {rootDir: string}): OptionSources => ({
  project: config.testEnvironmentOptions.abort,
  runner: hasOurRunner(config) ? config.runnerOptions : undefined,
  env: process.env,
  rootDir,
  projectRoot: config.rootDir,
});

export const hasOurRunner = ({runner}: Config.ProjectConfig): boolean =>
  runner === 'jest-abort/runner' || isOurEntry(runner, 'runner/dist/index.js');

/** False under a testRunner that sends no test events: then no progress can be seen. */
export const recordsTests = ({testRunner}: Config.ProjectConfig): boolean =>
  isCircus(testRunner) || isOurEntry(testRunner, 'environment/dist/circus.js');

export const isOurReporter = (path: string): boolean => isOurEntry(path, 'reporter/dist/reporter.js');

const names = new Map<string, unknown>();

/** Whether `path` is that entry point of any installed jest-abort. A user's monorepo may have the same layout. */
function isOurEntry(path: string, entry: string): boolean {
  if (!path.replaceAll('\\', '/').endsWith(`/packages/${entry}`)) return false;
  const manifest = join(path, '../../../../package.json');
  if (!names.has(manifest))
    names.set(
      manifest,
      attempt(() => (JSON.parse(readFileSync(manifest, 'utf8')) as {name?: unknown}).name),
    );
  return names.get(manifest) === 'jest-abort' || manifest === join(PACKAGES_DIR, '../package.json');
}
