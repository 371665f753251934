// A project's name is the same on every machine, and whichever projects run. Jest's own id is neither readable nor portable.
import {createHash} from 'node:crypto';
import {basename, dirname, join, resolve} from 'node:path';
import type {Config} from '@jest/types';
import {relativePath} from '../text/plain';

type Entry = string | Config.InitialProjectOptions;
interface Run {
  rootDir: string;
  projects?: readonly Entry[];
}

const USUAL_CONFIG = /^(?:jest\.config\.\w+|package\.json)$/;
const CONFIG_FILES = [
  'package.json',
  ...'js ts mjs mts cjs cts json'.split(' ').map(extension => `jest.config.${extension}`),
];
const names = new WeakMap<object, string>();

/** Its `displayName`, or else its folder. Where projects share that, its config file or its place in `projects` tells them apart. */
export function projectName(config: Config.ProjectConfig, run: Run): string {
  const name = names.get(config) ?? findName(config, run);
  names.set(config, name);
  return name;
}

function findName(config: Config.ProjectConfig, {rootDir, projects = []}: Run): string {
  const name = config.displayName?.name ?? relativePath(rootDir, config.rootDir);
  const index = projects.length > 1 ? projects.findIndex((entry, at) => isIdOf(config, entry, at)) : -1;
  const entry = projects[index];
  if (entry === undefined || (typeof entry === 'string' && config.displayName)) return name;
  if (typeof entry === 'string') {
    const folderOf = (other: Entry): string =>
      typeof other !== 'string'
        ? resolve(rootDir, rootOf(other))
        : isFile(other)
          ? dirname(resolve(other))
          : resolve(other);
    const isShared = projects.some(other => other !== entry && folderOf(other) === folderOf(entry));
    return relativePath(
      rootDir,
      isShared && !USUAL_CONFIG.test(basename(entry)) ? resolve(entry) : folderOf(entry),
    );
  }
  const nameOf = (other: Entry): unknown =>
    typeof other === 'string'
      ? relativePath(rootDir, resolve(other))
      : ((other.displayName as {name?: string} | undefined)?.name ??
        other.displayName ??
        relativePath(rootDir, resolve(rootDir, rootOf(other))));
  const number = 1 + projects.slice(0, index).filter(other => nameOf(other) === name).length;
  return numbered(name, number);
}

export const numbered = (name: string, number: number): string =>
  number === 1 ? name : name ? `${name} (${number})` : `project ${number}`;

const isFile = (entry: string): boolean => /\.(?:[cm]?[jt]s|json)$/.test(entry);
const rootOf = ({rootDir = '.'}: Config.InitialProjectOptions): string => rootDir.replace('<rootDir>', '.');

/** Relies on how Jest makes a project's id. If that changes, projects that share a name are numbered among those that run. */
function isIdOf({id, rootDir}: Config.ProjectConfig, entry: Entry, index: number): boolean {
  const paths =
    typeof entry !== 'string'
      ? ['']
      : isFile(entry)
        ? [resolve(entry)]
        : CONFIG_FILES.map(name => join(resolve(entry), name));
  return paths.some(path =>
    createHash('sha1')
      .update(rootDir + path + index)
      .digest('hex')
      .startsWith(id),
  );
}
