// What has to be the same for a pass in an earlier run to count in this one.
import {basename, dirname, isAbsolute, resolve} from 'node:path';
import type {Config} from '@jest/types';
import type {Fingerprint} from '#core/formats';
import {jestVersion} from '#core/internals';
import {isOurReporter} from '#core/options';
import {OUR_FILE} from '#core/run-folder';
import {inheritedFlags} from '#core/system';
import {plural, relativePath, UserError} from '#core/text';
import type {Project} from '../config/project';
import {Root} from '../inputs/root';
import {configOf, digestOfSetting} from '../inputs/settings';
import {gitState} from './git-state';

/** Wherever it is: another shard may have run in this checkout. */
const RUN_FOLDER = /^run-\d{8}T/;

/** Throws git's own error if that cannot tell what is checked out. */
export function takeFingerprint(
  projects: readonly Project[],
  globalConfig: Config.GlobalConfig,
): Fingerprint {
  const {top, commit, tree, changes} = gitState(globalConfig.rootDir, outputsOf(projects, globalConfig));
  const outside = projects.find(({config}) => !isWithin(top, config.rootDir));
  if (outside) throw new UserError(`${outside.config.rootDir} is outside the repository`);
  const flags = [inheritedFlags(), process.env.NODE_OPTIONS];
  const configs = projects.map((project): [string, string] => [
    project.name,
    digestOfSetting([configOf(project, globalConfig), flags], new Root(top)),
  ]);
  return {
    commit,
    tree,
    changes,
    configs: Object.fromEntries(configs),
    namePattern: globalConfig.testNamePattern ?? '',
    node: `${process.version} on ${process.platform}-${process.arch}`,
    jest: jestVersion(),
  };
}

/** The first thing that is not the same, to follow "the earlier run". */
export function differenceOf(before: Fingerprint, now: Fingerprint): string | undefined {
  if (!before.tree) return 'was made by an older jest-abort';
  if (before.tree !== now.tree)
    return `was of commit ${before.commit.slice(0, 7)}, and this is ${now.commit.slice(0, 7)}`;
  const [changed, ...more] = Object.keys({...before.changes, ...now.changes}).filter(
    path => before.changes[path] !== now.changes[path],
  );
  if (changed !== undefined)
    return `had other uncommitted changes, in ${changed}${more.length > 0 ? ` and ${plural(more.length, 'more file')}` : ''}`;
  if (before.namePattern !== now.namePattern) return 'had another name pattern';
  if (before.node !== now.node) return `had Node ${before.node}, and this is ${now.node}`;
  if (before.jest !== now.jest) return `had Jest ${before.jest}, and this is ${now.jest}`;
  const isOtherConfig = Object.entries(now.configs).some(
    ([name, digest]) => (before.configs[name] ?? digest) !== digest,
  );
  return isOtherConfig ? 'had another config, other flags or another seed' : undefined;
}

const isWithin = (dir: string, path: string): boolean =>
  !/^\.\.(?:\/|$)/.test(relativePath(dir, path)) && !isAbsolute(relativePath(dir, path));

/** The files that Jest and we write. A folder counts only for untracked files, in case it holds sources too. */
function outputsOf(
  projects: readonly Project[],
  globalConfig: Config.GlobalConfig,
): (path: string, isTracked: boolean) => boolean {
  const {rootDir, reporters = [], outputFile, collectCoverage, coverageDirectory} = globalConfig;
  const reports = reporters.flatMap(([path, options]) => (isOurReporter(path) ? Object.values(options) : []));
  const files = new Set([
    ...projects.flatMap(({options}) => [options.crashLog, options.markerFile, options.timings]),
    ...reports.map(path => resolve(rootDir, String(path).replace('<rootDir>', '.'))),
    outputFile && resolve(outputFile),
  ]);
  const stateFolders = projects.flatMap(({options}) => [options.dir, options.continueFrom ?? options.dir]);
  const generated = [
    ...(collectCoverage ? [coverageDirectory] : []),
    ...projects.flatMap(({config, options}) => [config.cacheDirectory, options.resultCache ?? []].flat()),
  ];
  return (path, isTracked) =>
    files.has(path) ||
    (!isTracked &&
      OUR_FILE.test(basename(path)) &&
      (RUN_FOLDER.test(basename(dirname(path))) || stateFolders.includes(dirname(path)))) ||
    (!isTracked && generated.some(dir => isWithin(dir, path) && !isWithin(dir, rootDir)));
}
