import type {Config} from '@jest/types';
import type {Assignment} from '../files/assignment';
import type {Findings} from '../run-state/findings';
import type {RunLog} from '../run-state/run-log';
import {afterEarlierRun} from './earlier-run';
import {afterDeathOfJest} from './supervised';

/** Gives each file what an earlier Jest process has done of it. */
export function whatIsLeft(
  all: readonly Assignment[],
  log: RunLog,
  findings: Findings,
  globalConfig: Config.GlobalConfig,
): readonly Assignment[] {
  const from = log.watching ? undefined : all[0]?.project.options.continueFrom;
  const left = from ? afterEarlierRun(all, from, {log, findings}, globalConfig) : all;
  return log.header.supervised ? afterDeathOfJest(left, log.header) : left;
}
