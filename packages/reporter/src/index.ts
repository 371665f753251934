// `jest-abort/reports`
import * as stored from '#core/formats';
import type {Crash} from '#core/formats';
import {notice} from '#core/text';
import * as reporter from '#reporter';
import type {Outputs, Report, WriteOptions} from '#reporter';

export type {Finding} from '#core/findings';
export type {Cause, Crash, Marker, Phase, Span, Verdict} from '#core/formats';
export {readMarker, type Warn} from '#core/formats';
export type {Outputs, Patched, Report, ReportFile, RunReport, WriteOptions} from '#reporter';
export {mergeRuns, readRun, readRuns} from '#reporter';

/** A truncated line is skipped and reported to `warn`; any other fault throws, naming file, line and cause. */
export function readCrashLog(path: string, warn: stored.Warn = notice): Crash[] {
  return stored.readCrashLog(path, warn);
}

/** Writes each named file atomically. */
export function writeReports(report: Report, outputs: Outputs & WriteOptions): void {
  reporter.writeReports(report, reporter.checkOutputs(outputs, 'writeReports'));
}

/** Adds the crashes to each named report, creating those that are missing. */
export function patchReports(crashes: readonly Crash[], outputs: Outputs): reporter.Patched {
  return reporter.patchReports(crashes, reporter.checkOutputs(outputs, 'patchReports'));
}
