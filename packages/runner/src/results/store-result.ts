// Writes a file's tries and its result to the run's folder.
import type {SerializableError, TestResult} from '@jest/test-result';
import type * as MessageUtil from 'jest-message-util';
import type {FileReport, Verdict} from '#core/formats';
import {requireFromJest} from '#core/internals';
import {jestCommand} from '#core/messages';
import {storable} from '#core/run-folder';
import {attempt} from '#core/system';
import {stackOf} from '#core/text';
import {isOrdinaryFailure} from '#core/verdicts';
import type {RunLog} from '../run-state/run-log';
import type {FilePlace, StockResult, TryResult} from './try-result';

/** Returns the report, for our reporters. */
export function storeResult(
  outcome: FileReport,
  {result, error}: StockResult,
  runErrors: readonly string[],
  place: FilePlace,
  log: RunLog,
): FileReport {
  const report: FileReport = {
    ...withCommands(storable(outcome), place, log),
    message: (result ? result.failureMessage : printed(error, place)) || (outcome.error ?? ''),
    ...(runErrors.length > 0 && {error: stackOf(result?.testExecError), hasRunError: true}),
    console: undefined,
  };
  if (result) log.coverage?.addFile({file: report.file, project: report.project}, result);
  log.append({type: 'file', report: withConsole(report, result, log)});
  return report;
}

/** In case Jest dies before the file's next attempt has ended. The coverage is that of the `chosen` try so far. */
export function storeTry(
  {report, findings, result}: TryResult,
  chosen: TryResult,
  place: FilePlace,
  log: RunLog,
): void {
  if (chosen.result) log.coverage?.addFile({file: report.file, project: report.project}, chosen.result);
  log.append({
    type: 'try',
    report: withConsole(withCommands(storable(report), place, log), result, log),
    findings: [...findings],
  });
}

const withConsole = (report: FileReport, result: TestResult | undefined, log: RunLog): FileReport =>
  log.storesConsole ? {...report, console: result?.console} : report;

/** The error of a file that failed to load, as Jest will print it. */
function printed(error: unknown, {project, test}: FilePlace): string | undefined {
  const {formatExecError} = requireFromJest<typeof MessageUtil>('jest-message-util');
  return attempt(() =>
    formatExecError(error as SerializableError, project.config, {noStackTrace: false}, test.path),
  );
}

/** How to run again each test that failed in some try, and the file if that failed itself. */
function withCommands(
  report: FileReport,
  {test: {path}, project}: FilePlace,
  {header: {jest}}: RunLog,
): FileReport {
  const commandFor = (names: string[]): string | undefined =>
    jest && jestCommand(jest, {path, project: project.config.displayName?.name, names});
  // An entry that we added has no `line`, and no test of that name can be run.
  const isWanted = (test: Verdict): boolean =>
    'line' in test && (isOrdinaryFailure(test) || test.earlierErrors !== undefined);
  return {
    ...report,
    tests: report.tests.map(test =>
      isWanted(test) ? {...test, command: commandFor([test.fullName])} : test,
    ),
    command: report.error === undefined ? undefined : commandFor([]),
  };
}
