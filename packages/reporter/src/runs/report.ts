import {hasFailed, isGreen} from '#core/attempts';
import type {Finding} from '#core/findings';
import type {FileReport, Verdict} from '#core/formats';
import {termsOf} from '#core/quarantine';
import {plural} from '#core/text';
import {type CrashDetail, crashDetailOf, isFlaky, isNotRun} from '#core/verdicts';

/** What every format is written from. Times are milliseconds since 1970. */
export interface Report {
  rootDir: string;
  start: number;
  end: number;
  /** The run did not reach its end. */
  interrupted: boolean;
  /** What a reader should know, such as a missing shard. */
  notes: string[];
  /** What failed the run and belongs to no test or file, such as a missed coverageThreshold. */
  failures?: string[];
  /** What was observed beside the verdicts, such as open handles. */
  findings?: Finding[];
  /** Set if nothing is missing, whatever the notes say. */
  whole?: boolean;
  shard?: {shardIndex: number; shardCount: number};
  files: ReportFile[];
}

export interface ReportFile extends FileReport {
  /** In a merged report, the shard or package that the file came from. */
  source?: string;
  runId?: string;
  /** It is no file, but stands for a failure of the run. */
  isOfRun?: boolean;
  /** For a file with an `error`, what `report --history` knows of it. */
  history?: Verdict['history'];
}

export type Status = 'passed' | 'failed' | 'skipped' | 'todo' | 'not run' | 'quarantined';
export type Totals = Record<Status, number>;

export function statusOf(verdict: Verdict): Status {
  const {status} = verdict;
  if (status === 'passed' || status === 'failed' || status === 'todo') return status;
  if (verdict.quarantined?.error !== undefined || verdict.quarantined?.mode === 'skip') return 'quarantined';
  return isNotRun(verdict) ? 'not run' : 'skipped';
}

export const labelOf = ({file, project}: {file: string; project: string}): string =>
  project ? `${project}: ${file}` : file;

/** The reasons that were given, or else the exit status if nothing in the files explains it. */
export function runFailuresOf(
  reasons: readonly string[],
  status: number | undefined,
  files: readonly FileReport[],
): string[] {
  if (reasons.length > 0 || !status || files.some(hasFailed)) return [...new Set(reasons)];
  const obsolete = files.reduce((sum, {snapshot}) => sum + (snapshot?.unchecked ?? 0), 0);
  const clue = obsolete > 0 ? ` It found ${plural(obsolete, 'obsolete snapshot')}.` : '';
  return [`Jest exited with status ${status}, though no test failed.${clue}`];
}

export function totalsOf(files: readonly FileReport[]): Totals {
  const totals: Totals = {failed: 0, 'not run': 0, quarantined: 0, skipped: 0, todo: 0, passed: 0};
  for (const {tests} of files) for (const test of tests) totals[statusOf(test)]++;
  return totals;
}

export const flakyCount = (files: readonly FileReport[]): number =>
  files.reduce((sum, {tests}) => sum + tests.filter(isFlaky).length, 0);

export function resultOfRun({
  files,
  failures = [],
  interrupted,
  notes,
  whole,
}: Report): 'failed' | 'incomplete' | 'passed' {
  if (failures.length > 0 || files.some(hasFailed)) return 'failed';
  return interrupted || (notes.length > 0 && !whole) || !files.every(isGreen) ? 'incomplete' : 'passed';
}

export function describeTotals({files, findings = []}: Report): string {
  const flaky = flakyCount(files);
  const counts = Object.entries(totalsOf(files)).flatMap(([status, count]) =>
    count > 0 ? `${count} ${status}${status === 'passed' && flaky > 0 ? ` (${flaky} flaky)` : ''}` : [],
  );
  const kept = files.filter(file => file.kept).length;
  const broken = files.filter(file => file.error !== undefined).length;
  const errors = broken > 0 ? `; ${plural(broken, 'file')} failed to run` : '';
  const flakyFiles = findings.filter(({kind, test}) => kind === 'flaky' && test === null).length;
  const more = flakyFiles > 0 ? `; ${plural(flakyFiles, 'file')} flaky as a whole` : '';
  return `${counts.join(', ') || 'no tests'} in ${plural(files.length, 'file')}${kept > 0 ? `, ${kept} of them kept from an earlier run` : ''}${errors}${more}`;
}

export interface CrashedTest extends CrashDetail {
  file: ReportFile;
  test: Verdict;
}

export function crashesOf({files}: Report): CrashedTest[] {
  return files.flatMap(file =>
    file.tests.flatMap(test => {
      const detail = crashDetailOf(test);
      return detail ? {...detail, file, test} : [];
    }),
  );
}

/** A verdict's messages, or for a crash that was excused, what happened. */
export function messageFor(test: Verdict): string {
  return test.failureMessages.join('\n\n') || (test.quarantined?.error ?? crashDetailOf(test)?.message ?? '');
}

/** Such as "Quarantined (@cache, until 2027-01-31): races with the clock." */
export const describeQuarantine = ({quarantined}: Verdict): string | undefined =>
  quarantined &&
  `Quarantined (${termsOf(quarantined)})${quarantined.reason ? `: ${quarantined.reason}` : ''}.`;

export const HISTORY_WORDS: Record<NonNullable<Verdict['history']>, string> = {
  new: 'new',
  flaky: 'known to be flaky',
  'default-branch': 'also failing on the default branch',
};
