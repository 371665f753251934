// `jest-abort/reports`
import * as stored from '#core/formats';
import type {Crash} from '#core/formats';
import {notice} from '#core/text';
import type {Outputs} from './formats/format';
import {checkOutputs} from './output/options';
import * as write from './output/write';
import * as patch from './patching/patch';
import type {Report} from './runs/report';

export type {Cause, Crash, Marker, Phase, Span, Verdict} from '#core/formats';
export {readMarker, type Warn} from '#core/formats';
export type {Outputs} from './formats/format';
export {readRuns} from './runs/latest-runs';
export {mergeRuns} from './runs/merge';
export type {Patched} from './patching/patch';
export {readRun, type RunReport} from './runs/read-run';
export type {Report, ReportFile} from './runs/report';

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
