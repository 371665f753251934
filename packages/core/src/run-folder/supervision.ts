// How a Jest process and the `jest-abort run` above it find each other: through a folder of small files.
import {createHash} from 'node:crypto';
import {appendFileSync, existsSync, truncateSync, writeFileSync} from 'node:fs';
import {basename, join} from 'node:path';
import type {Config} from '@jest/types';
import type {Options} from '../options/table';

/** Lists the run folders in use, one JSON string to a line. */
export const JOINED = 'joined';
/** Exists under --clear-crash-log. */
export const CLEAR = 'clear';

const hash = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 8);

/** The same for each start of one Jest command, and different for another in the same script. */
export function supervisedRunId(supervisorDir: string, globalConfig: Config.GlobalConfig): string {
  const {rootDir, testNamePattern, shard, testPathPatterns, testPathPattern} =
    globalConfig as Config.GlobalConfig & {
      testPathPattern?: string;
    };
  const selection = JSON.stringify([rootDir, testNamePattern, shard, testPathPatterns, testPathPattern]);
  return `${basename(supervisorDir)}-${hash(selection)}`;
}

export function joinSupervisor(supervisorDir: string, folder: string, {crashLog}: Options): void {
  try {
    appendFileSync(join(supervisorDir, JOINED), `${JSON.stringify(folder)}\n`);
    if (!crashLog || !existsSync(join(supervisorDir, CLEAR))) return;
    // Only the first process to ask clears it.
    writeFileSync(join(supervisorDir, `cleared-${hash(crashLog)}`), '', {flag: 'wx'});
    truncateSync(crashLog);
  } catch {
    // The supervisor is gone, the log was cleared already, or there is none yet.
  }
}
