// `jest-abort/reports`
import type {Crash} from '../../core/dist/formats';
import {notice} from '../../core/dist/notice';
import * as stored from '../../core/dist/stored-records';
import type {Outputs} from './format';
import * as patch from './patch';
import type {Report} from './report';
import {checkOutputs} from './reporter-options';
import * as write from './write';

export type {Cause, Crash, Marker, Phase, Span, Verdict} from '../../core/dist/formats';
export {readMarker, type Warn} from '../../core/dist/stored-records';
export type {Outputs} from './format';
export {mergeRuns} from './merge';
export type {Patched} from './patch';
export {readRun, type RunReport} from './read-run';
export type {Report, ReportFile} from './report';

/** A torn line is passed over and told to `warn`; any other fault throws, naming file, line and cause. */
export function readCrashLog(path: string, warn: stored.Warn = notice): Crash[] {
  return stored.readCrashLog(path, warn);
}

/** Writes each named file atomically. */
export function writeReports(report: Report, outputs: Outputs): void {
  write.writeReports(report, checkOutputs(outputs, 'writeReports'));
}

/** Adds the crashes to each named report, creating those that are missing. */
export function patchReports(crashes: readonly Crash[], outputs: Outputs): patch.Patched {
  return patch.patchReports(crashes, checkOutputs(outputs, 'patchReports'));
}
