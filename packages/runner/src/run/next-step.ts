// Chooses the failure for which a run's last line offers `diagnose`.
import type {FileOutcome} from '#core/attempts';
import {diagnoseCommand} from '#core/system';
import {hasTimedOut} from '#core/causes';
import {isOrdinaryFailure} from '#core/verdicts';

/**
 * Undefined where no experiment could tell more: for a file that did not load, a timeout, which has its own explanation,
 * and a test that nothing ran before or beside. `wasAlone` says that no other file ran before this one or beside it.
 */
export function offerDiagnosis({report, findings}: FileOutcome, wasAlone: boolean): string | undefined {
  const ran = report.tests.filter(({status}) => status === 'passed' || status === 'failed');
  const failed = ran.find(
    (test, index) =>
      'line' in test &&
      isOrdinaryFailure(test) &&
      !hasTimedOut(test) &&
      (index > 0 || !wasAlone || findings.some(({kind}) => kind === 'otherSettings')),
  );
  return failed && `Does it pass alone? To find out why: ${diagnoseCommand(report.file, failed.fullName)}`;
}
