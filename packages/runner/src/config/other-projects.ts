// Jest shows a runner only the projects that have a file to run, but any project may set a run-wide option.
import {readdirSync, readFileSync, statSync} from 'node:fs';
import {join, resolve} from 'node:path';
import type {Config} from '@jest/types';
import type * as JestConfig from 'jest-config';
import {requireFromJest} from '#core/internals';
import type {OptionSources} from '#core/options';
import {attempt} from '#core/system';

const MAY_SET_OPTIONS = /\babort\b['"]?\s*[:,}]|withAbort|jest-abort\/runner['"]\s*,\s*\{/;

/** The projects that the root config spells out, as under `withAbort`. */
export function inlineSources({projects, rootDir}: Config.GlobalConfig): OptionSources[] {
  return (projects as Array<string | Config.InitialOptions>).flatMap(project =>
    typeof project === 'string' ? [] : sourcesOf(project, rootDir),
  );
}

/** Those given by path. Loading a config can be slow, so one that does not mention our options is left alone. */
export async function sourcesByPath(
  {projects, rootDir}: Config.GlobalConfig,
  known: readonly Config.ProjectConfig[],
): Promise<OptionSources[]> {
  const sources: OptionSources[] = [];
  for (const path of projects.filter(project => typeof project === 'string')) {
    if (known.some(config => config.rootDir === resolve(path)) || !attempt(() => maySetOptions(path)))
      continue;
    const {readInitialOptions} = requireFromJest<typeof JestConfig>('jest-config');
    // Jest has read it once already, so this does not fail.
    const {config} = await readInitialOptions(undefined, {packageRootOrConfig: path, readFromCwd: true});
    sources.push(sourcesOf(config, rootDir));
  }
  return sources;
}

function maySetOptions(path: string): boolean {
  const files = statSync(path).isDirectory()
    ? readdirSync(path).flatMap(name =>
        /^(?:jest\.config\.\w+|package\.json)$/.test(name) ? join(path, name) : [],
      )
    : [path];
  return files.some(file => MAY_SET_OPTIONS.test(readFileSync(file, 'utf8')));
}

function sourcesOf(
  {testEnvironmentOptions, runner, rootDir: own = '.'}: Config.InitialOptions,
  rootDir: string,
): OptionSources {
  const [name, options] = Array.isArray(runner) ? runner : [];
  return {
    project: testEnvironmentOptions?.abort,
    runner: name === 'jest-abort/runner' ? options : undefined,
    env: process.env,
    rootDir,
    projectRoot: resolve(rootDir, own.replace('<rootDir>', '.')),
  };
}
