import {appendFileSync, mkdirSync, readFileSync, writeFileSync} from 'node:fs';
import {dirname, join} from 'node:path';
import type {Config} from '@jest/types';
import type {RunHeader} from '../formats/schemas';
import type {Options} from '../options/table';
import {
  type Configs,
  EMPTY_SHARDS_VARIABLE,
  PARTITION_VARIABLE,
  SUPERVISOR_VARIABLE,
} from '../protocol/messages';
import {relativePath} from '../text/plain';
import {checkedOutBranch, checkedOutCommit} from './checkout';
import {isWatching} from './ending';
import {isInDefaultPlace, openRun} from './files';
import {describeLaunch} from './launch';
import {joinSupervisor, supervisedRunId} from './supervision';

export type JestRun = Pick<RunHeader, 'runId' | 'rootDir' | 'jest' | 'shard' | 'name'> & {
  folder: string;
  supervised: boolean;
};

/** Holds the pid of the Jest that `jest-abort run` started. */
export const OWNER_VARIABLE = 'JEST_ABORT_SUPERVISED_PID';

/** Only the first Jest gets the supervisor's folder. One that a test starts inherits the first one's pid. */
export function claimSupervisor(pid: number): string | undefined {
  const supervisorDir = process.env[SUPERVISOR_VARIABLE];
  return supervisorDir && (process.env[OWNER_VARIABLE] ??= String(pid)) === String(pid)
    ? supervisorDir
    : undefined;
}

/** The run's id, if `jest-abort run` started the Jest whose main process is `pid`. */
export function supervisedId(globalConfig: Config.GlobalConfig, pid: number): string | undefined {
  const supervisorDir = claimSupervisor(pid);
  return supervisorDir && supervisedRunId(supervisorDir, globalConfig);
}

/** Opens the folder that this Jest's run is stored in. */
export function openJestRun(
  {config, globalConfig}: Configs,
  options: Options,
  own: Pick<RunHeader, 'pid' | 'runId' | 'tellsExit'>,
): JestRun {
  const {rootDir} = globalConfig;
  const shard = globalConfig.shard && {
    ...globalConfig.shard,
    partition: process.env[PARTITION_VARIABLE],
    empty: process.env[EMPTY_SHARDS_VARIABLE]?.split(',').filter(Boolean).map(Number),
  };
  const supervised = supervisedId(globalConfig, own.pid);
  const runId = supervised ?? own.runId;
  const folder = join(options.dir, runId);
  const jest = describeLaunch(globalConfig, config.cwd, options.commandPrefix);
  const header = {runId, rootDir, shard, jest, name: packageName(rootDir)};
  openRun(folder, {
    ...own,
    ...header,
    crashLog: options.crashLog,
    commit: checkedOutCommit(rootDir),
    branch: checkedOutBranch(rootDir),
    watch: isWatching(globalConfig) || undefined,
    quarantine: options.quarantine && relativePath(rootDir, options.quarantine),
  });
  ignoreInGit(folder);
  if (supervised) joinSupervisor(process.env[SUPERVISOR_VARIABLE] ?? '', folder, options);
  if (options.crashLog) touch(options.crashLog);
  return {...header, folder, supervised: supervised !== undefined};
}

/** Records a Jest that has not reached its tests yet, so that an earlier run is not mistaken for this one. */
export function openEarlyRun(folder: string, facts: Pick<RunHeader, 'runId' | 'rootDir' | 'shard'>): void {
  openRun(folder, {
    ...facts,
    name: packageName(facts.rootDir),
    commit: checkedOutCommit(facts.rootDir),
    pid: process.pid,
    early: true,
    tellsExit: true,
  });
  ignoreInGit(folder);
}

/** A run without a crash leaves an empty log, so that a missing one can be taken for a wrong path. */
function touch(crashLog: string): void {
  try {
    mkdirSync(dirname(crashLog), {recursive: true});
    appendFileSync(crashLog, '');
  } catch {
    // Warned about when there is a crash to write.
  }
}

/** The default folder is in node_modules, but git may not ignore that under a root directory such as src. */
function ignoreInGit(folder: string): void {
  if (!isInDefaultPlace(folder)) return;
  try {
    writeFileSync(join(folder, '.gitignore'), '*\n');
  } catch {
    // An unwritable folder has been warned about.
  }
}

export function packageName(rootDir: string): string | undefined {
  try {
    const {name} = JSON.parse(readFileSync(join(rootDir, 'package.json'), 'utf8')) as {name?: unknown};
    return typeof name === 'string' ? name : undefined;
  } catch {
    return undefined;
  }
}
