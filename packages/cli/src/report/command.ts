import {defaultDir, timingsText} from '#core/formats';
import {notice} from '#core/text';
import {
  crashTable,
  describeTotals,
  mergeRuns,
  type Outputs,
  readRun,
  type Report,
  writeAtomically,
  writeReports,
} from '#reporter';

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
