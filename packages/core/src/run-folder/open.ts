import {appendFileSync, mkdirSync, readFileSync} from 'node:fs';
import {dirname, join} from 'node:path';
import type {Config} from '@jest/types';
import type {RunHeader} from '../formats/schemas';
import {jestCore} from '../internals/jest-packages';
import {configArguments} from '../messages/rerun-command';
import type {Options} from '../options/defaults';
import {PARTITION_VARIABLE, SUPERVISOR_VARIABLE} from '../protocol/messages';
import {lazy} from '../system/lazy';
import {inheritedFlags} from '../system/node-flags';
import {openRun} from './files';

export type JestRun = Pick<RunHeader, 'runId' | 'rootDir' | 'jest' | 'shard' | 'name'> & {
  folder: string;
  supervised: boolean;
};

/** Holds the pid of the Jest that `jest-abort run` started. */
export const OWNER_VARIABLE = 'JEST_ABORT_SUPERVISED_PID';
const supervision = lazy<typeof import('./supervision')>(require, './supervision');

/** A Jest that some test starts inherits the supervisor's variable, but finds that another came first. */
export function claimSupervisor(pid: number): string | undefined {
  const meeting = process.env[SUPERVISOR_VARIABLE];
  return meeting && (process.env[OWNER_VARIABLE] ??= String(pid)) === String(pid) ? meeting : undefined;
}

/** The run's id, if `jest-abort run` started the Jest whose main process is `pid`. */
export function supervisedId(globalConfig: Config.GlobalConfig, pid: number): string | undefined {
  const meeting = claimSupervisor(pid);
  return meeting && supervision().supervisedRunId(meeting, globalConfig);
}

/** Opens the folder that this Jest's run is stored in. */
export function openJestRun(
  globalConfig: Config.GlobalConfig,
  options: Options,
  pid: number,
  ownId: string,
): JestRun {
  const {rootDir, randomize, seed} = globalConfig;
  const shard = globalConfig.shard && {...globalConfig.shard, partition: process.env[PARTITION_VARIABLE]};
  const supervised = supervisedId(globalConfig, pid);
  const runId = supervised ?? ownId;
  const folder = join(options.dir, runId);
  const args = [
    ...configArguments(process.argv.slice(2)),
    ...(randomize ? ['--randomize', `--seed=${seed}`] : []),
  ];
  const jest = {core: jestCore(), cwd: process.cwd(), execArgv: inheritedFlags(), args};
  const header = {runId, rootDir, shard, jest, name: packageName(rootDir)};
  openRun(folder, {...header, pid, crashLog: options.crashLog});
  if (supervised) supervision().meet(process.env[SUPERVISOR_VARIABLE] ?? '', folder, options);
  if (options.crashLog) touch(options.crashLog);
  return {...header, folder, supervised: supervised !== undefined};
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

function packageName(rootDir: string): string | undefined {
  try {
    const {name} = JSON.parse(readFileSync(join(rootDir, 'package.json'), 'utf8')) as {name?: unknown};
    return typeof name === 'string' ? name : undefined;
  } catch {
    return undefined;
  }
}
