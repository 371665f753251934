// A try is one run of a file from its start. It takes one attempt, or after a crash several.
import type {Finding} from '../findings/kinds';
import type {AttemptReason, FileReport} from '../formats/schemas';
import {type Quarantine, withQuarantine} from '../quarantine/excuse';
import {isFlaky} from '../verdicts/details';
import {crashDetailOf, isNotRun} from '../verdicts/kinds';

export interface Try {
  /** An earlier run's try is listed only if it had the same inputs as this run. */
  reason: Extract<AttemptReason, 'first' | 'retry' | 'earlier-run'>;
  report: FileReport;
  /** Those that may explain one of its failures, and those at the level 'fail'. */
  findings: readonly Finding[];
}

export const hasFailed = ({tests, error}: FileReport): boolean =>
  error !== undefined || tests.some(test => test.status === 'failed');

/** All of it ran, and none of it failed. */
export const isGreen = (report: FileReport): boolean => !hasFailed(report) && !report.tests.some(isNotRun);

/** Work that a file leaves running can fail a later file, which it would not do if it were kept. */
export const mayBeKept = ({report, findings}: Pick<Try, 'report' | 'findings'>): boolean =>
  isGreen(report) &&
  !report.leftWork &&
  !report.tests.some(({quarantined}) => quarantined) &&
  !findings.some(({level}) => level === 'fail');

/** No death, retry or flaky test came before its pass. */
export const passedAtOnce = ({spans, tests}: FileReport): boolean =>
  !spans.some(({died, retry}) => died || retry) && !tests.some(test => isFlaky(test) || crashDetailOf(test));

/** The result cache asks more of a pass than `continueFrom` does. This follows "because". */
export function obstacleToStoring(report: FileReport): string | undefined {
  const {added = 0, updated = 0, fileDeleted} = report.snapshot ?? {};
  if (!isGreen(report)) return 'it did not pass';
  if (report.tests.some(({quarantined}) => quarantined)) return 'it has a quarantined test';
  if (!passedAtOnce(report)) return 'it did not pass on its first try';
  if (report.leftWork || report.hadLateError) return 'it leaves work running';
  return added + updated > 0 || fileDeleted ? 'it wrote a snapshot' : undefined;
}

export const ofThisRun = <Given extends Try>(tries: readonly Given[]): Given[] =>
  tries.filter(({reason}) => reason !== 'earlier-run');

/** The one try whose verdicts, snapshots and coverage are the file's: the first with the fewest failures that count. */
export function chosenTry<Given extends Try>(
  tries: readonly Given[],
  quarantine?: Quarantine,
): Given | undefined {
  const countOf = ({report}: Try): number => failureCount(withQuarantine(report, quarantine));
  const [first, ...retries] = ofThisRun(tries);
  if (!first) return tries.findLast(mayBeKept);
  return retries.reduce((best, one) => (countOf(one) < countOf(best) ? one : best), first);
}

/** A test that did not run counts too, or a try would gain by breaking down early. */
function failureCount({tests, error}: FileReport): number {
  if (tests.length === 0 || tests.every(isNotRun)) return Infinity;
  return (
    tests.filter(test => test.status === 'failed' || isNotRun(test)).length + Number(error !== undefined)
  );
}
