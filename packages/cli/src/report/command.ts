import {statSync} from 'node:fs';
import {listFindings} from '#core/findings';
import {checkedOutCommit, readTimings, timingsText} from '#core/run-folder';
import {notice, oneLine, plain, plural} from '#core/text';
import {
  addToJobSummary,
  crashTable,
  describeTotals,
  jobSummary,
  listTroubles,
  mergeRuns,
  type Outputs,
  type Report,
  resultOfRun,
  type RunReport,
  troublesOf,
  writeAtomically,
  type WriteOptions,
  writeReports,
} from '#reporter';
import {runsIn} from '../choosing/runs';
import {useHistory} from '../history/use';
import {mergeCoverage} from './coverage';

export interface ReportOptions extends Outputs, WriteOptions {
  timings?: string;
  coverage?: string;
  fail?: boolean;
  history?: string;
  defaultBranch?: string;
}

export async function report(
  dirs: readonly string[],
  {timings, coverage, fail, history, defaultBranch, junitClassname, ...outputs}: ReportOptions,
): Promise<void> {
  const runs = runsIn(dirs);
  const merged = mergeRuns(runs);
  merged.notes.forEach(note => notice(note));
  warnOfOtherCommits(runs);
  // Whatever cannot be read costs no report: its error comes last.
  const problems: unknown[] = [];
  if (coverage)
    await mergeCoverage(runs, coverage, reason => merged.failures?.push(reason)).catch((error: unknown) =>
      problems.push(error),
    );
  try {
    if (history) useHistory(history, merged, runs, defaultBranch);
  } catch (error) {
    problems.push(error);
  }
  writeReports(merged, {...outputs, junitClassname});
  addToJobSummary(room => jobSummary(merged, room));
  if (timings)
    writeAtomically(timings, [
      timingsText(
        merged.files,
        statSync(timings, {throwIfNoEntry: false})?.size ? readTimings(timings) : undefined,
      ),
    ]);
  // A report may be going to stdout itself.
  (Object.keys(outputs).length > 0 ? process.stderr : process.stdout).write(
    runs.map(describeStart).join('') + summaryOf(merged),
  );
  if (problems.length > 0) throw problems[0];
  if (fail && resultOfRun(merged) !== 'passed') process.exitCode = 1;
}

function warnOfOtherCommits(runs: readonly RunReport[]): void {
  const here = checkedOutCommit(process.cwd());
  for (const commit of new Set(runs.map(run => run.commit)))
    if (here && commit && commit !== here)
      notice(
        `warning: this reports a run of commit ${commit.slice(0, 7)}, but ${here.slice(0, 7)} is checked out.`,
      );
}

function describeStart({name, rootDir, shard, start}: RunReport): string {
  const which = shard ? `, shard ${shard.shardIndex}/${shard.shardCount},` : '';
  return `${oneLine(`The run of ${name ?? rootDir}${which} began at ${new Date(start).toISOString()}`)}, ${ago(start)}.\n`;
}

function ago(time: number): string {
  const minutes = Math.floor((Date.now() - time) / 60_000);
  if (minutes < 1) return 'less than a minute ago';
  if (minutes < 120) return `${plural(minutes, 'minute')} ago`;
  return minutes < 48 * 60
    ? `${Math.floor(minutes / 60)} hours ago`
    : `${Math.floor(minutes / 1440)} days ago`;
}

export function summaryOf(whole: Report): string {
  const failures = (whole.failures ?? []).map(reason => `The run failed. ${plain(reason)}`);
  const findings = listFindings(whole.findings ?? []).map(
    ({text}) => `\n  ${plain(text).replaceAll('\n', '\n    ')}`,
  );
  const troubles = troublesOf(whole);
  const parts = [
    listTroubles(
      'Failed:',
      troubles.filter(({fails}) => fails),
    ),
    crashTable(whole),
    listTroubles(
      'Quarantined, so not failing the run:',
      troubles.filter(({label}) => label === 'quarantined'),
    ),
    findings.length > 0 && `Findings:${findings.join('')}`,
    describeTotals(whole),
    ...failures,
  ];
  return `${parts.filter(Boolean).join('\n\n')}\n`;
}
