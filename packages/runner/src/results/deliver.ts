// Hands a file's outcome to the run's folder, to our reporters and to Jest.
import type {FileOutcome} from '#core/attempts';
import type {Verdict} from '#core/formats';
import {THROWN_BYTES} from '#core/protocol';
import {announceReport} from '#core/run-folder';
import {diagnoseCommand} from '#core/system';
import {notice, oneLine} from '#core/text';
import {crashDetailOf, withPlainDetails} from '#core/verdicts';
import type {Findings} from '../run-state/findings';
import type {RunLog} from '../run-state/run-log';
import type {FileEvents} from './file-events';
import {jestResultOf} from './jest-result';
import {storeResult} from './store-result';
import type {FilePlace, TryResult} from './try-result';

export interface Delivery {
  log: RunLog;
  findings: Pick<Findings, 'add'>;
  /** Awaited before Jest gets a result with this many failed tests. */
  beforeResult: (failedTests: number) => Promise<void> | undefined;
}

/** `runErrors` are the run's own, for which Jest has no place but a file's result. */
export function deliver(
  outcome: FileOutcome<TryResult>,
  runErrors: readonly string[],
  place: FilePlace & {events: FileEvents},
  {log, findings, beforeResult}: Delivery,
): void {
  const {chosen, report} = outcome;
  const made = jestResultOf(outcome, runErrors, place);
  const {result} = made;
  for (const finding of outcome.findings) findings.add(finding);
  // Jest's own job has sent its events, unless that was in a retry or in another process.
  const isOwnJob = chosen.reason === 'first' && !chosen.isRestored;
  if (result !== chosen.result || !isOwnJob) {
    for (const test of report.tests) warnOfExcusedCrash(test, place.file);
    // Where one job did it all and sent none for a todo, this Jest has no such event.
    const hasSentTodos = isOwnJob && chosen.isPrinted;
    place.events.emitMissing(report.tests.filter(({status}) => status !== 'todo' || !hasSentTodos));
  }
  announceReport(place.test, storeResult(report, made, runErrors, place, log));
  // Jest would fail to write --json, and so lose every result.
  if (result && place.globalConfig.json)
    result.testResults = result.testResults.map(test => withPlainDetails(test, THROWN_BYTES.sent));
  place.events.emitResult(made, () => beforeResult(!result || result.leaks ? 0 : result.numFailingTests));
}

function warnOfExcusedCrash(test: Verdict, file: string): void {
  const detail = test.status === 'failed' || test.quarantined?.error ? undefined : crashDetailOf(test);
  if (!detail) return;
  const why =
    detail.crash.decision === 'skip'
      ? 'A plugin skipped it'
      : "It did not happen again, and flakyCrashes is 'pass'";
  notice(
    `warning: ${oneLine(`"${test.fullName}" in ${file}`)} crashed. ${oneLine(detail.crash.reason)}. ${why}. To look for the cause: ${diagnoseCommand(file, test.fullName)}`,
  );
}
