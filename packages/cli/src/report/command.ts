import {defaultDir, NoRun, timingsText} from '#core/formats';
import {notice} from '#core/text';
import {
  crashTable,
  describeTotals,
  mergeRuns,
  type Outputs,
  readRun,
  type Report,
  type RunReport,
  writeAtomically,
  writeReports,
} from '#reporter';

export function report(dirs: readonly string[], {timings, ...outputs}: Outputs & {timings?: string}): void {
  const merged = mergeRuns(readRuns(dirs.length > 0 ? dirs : [defaultDir()]));
  merged.notes.forEach(note => notice(note));
  writeReports(merged, outputs);
  if (timings) writeAtomically(timings, [timingsText(merged.files)]);
  // A report may be going to stdout itself.
  (Object.keys(outputs).length > 0 ? process.stderr : process.stdout).write(summaryOf(merged));
}

/** A shard without files stores no run. The other shards know of it, and a real hole is reported as missing. */
function readRuns(dirs: readonly string[]): RunReport[] {
  const absent: NoRun[] = [];
  const runs = dirs.flatMap(dir => {
    try {
      return readRun(dir);
    } catch (error) {
      if (!(error instanceof NoRun)) throw error;
      absent.push(error);
      return [];
    }
  });
  const empty = runs.reduce((most, {shard}) => Math.max(most, shard?.empty?.length ?? 0), 0);
  if (absent.length > empty) throw absent[0] as NoRun;
  return runs;
}

export function summaryOf(whole: Report): string {
  return `${[crashTable(whole), describeTotals(whole)].filter(Boolean).join('\n\n')}\n`;
}
