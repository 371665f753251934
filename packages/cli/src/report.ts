import {notice} from '../../core/dist/notice';
import {defaultDir} from '../../core/dist/stored-run';
import {timingsText} from '../../core/dist/timings';
import {crashTable} from '../../reporter/dist/crash-table';
import type {Outputs} from '../../reporter/dist/format';
import {mergeRuns} from '../../reporter/dist/merge';
import {readRun} from '../../reporter/dist/read-run';
import {describeTotals, type Report} from '../../reporter/dist/report';
import {writeAtomically, writeReports} from '../../reporter/dist/write';

export function report(dirs: readonly string[], {timings, ...outputs}: Outputs & {timings?: string}): void {
  const merged = mergeRuns((dirs.length > 0 ? dirs : [defaultDir()]).map(dir => readRun(dir)));
  merged.notes.forEach(note => notice(note));
  writeReports(merged, outputs);
  if (timings) writeAtomically(timings, [timingsText(merged.files)]);
  // A report may be going to stdout itself.
  (Object.keys(outputs).length > 0 ? process.stderr : process.stdout).write(summaryOf(merged));
}

export function summaryOf(whole: Report): string {
  return `${[crashTable(whole), describeTotals(whole)].filter(Boolean).join('\n\n')}\n`;
}
