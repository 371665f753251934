// Puts a file's outcome into the form that Jest takes. It decides nothing.
import type {AssertionResult, TestResult} from '@jest/test-result';
import type * as MessageUtil from 'jest-message-util';
import type {FileOutcome} from '#core/attempts';
import type {FileReport, Verdict} from '#core/formats';
import {requireFromJest} from '#core/internals';
import {oneLine, plain, plural, stackOf} from '#core/text';
import {countsOf, crashDetailOf, isNotRun, thrownOf, withNote, withoutDetails} from '#core/verdicts';
import {emptyResult, type FilePlace, type StockResult, type TryResult} from './try-result';

/** `runErrors` are the run's own, for which Jest has no place but a file's result. */
export function jestResultOf(
  {chosen, report}: FileOutcome<TryResult>,
  runErrors: readonly string[],
  place: FilePlace,
): StockResult {
  const {tests} = report;
  const hasNote = report.error !== chosen.report.error;
  if (!chosen.result && tests.length + runErrors.length === 0) {
    if (hasNote && chosen.error?.stack) chosen.error.stack = report.error;
    return {error: chosen.error};
  }
  const base = chosen.result ?? emptyResult(place);
  const isAsMade = chosen.isPrinted && tests === chosen.report.tests && !hasNote && runErrors.length === 0;
  const errors = [...(hasNote ? [report.error ?? ''] : chosen.errors), ...runErrors];
  const result = isAsMade ? base : withErrors(withTests(base, report, place), errors, place);
  if (report.snapshot) result.snapshot = report.snapshot;
  if (result.failureMessage) result.failureMessage += describeLateErrors(chosen.lateErrors);
  return {result};
}

function withTests(
  base: TestResult,
  {tests, spans}: FileReport,
  {project, test, globalConfig}: FilePlace,
): TestResult {
  const {formatResultsErrors} = requireFromJest<typeof MessageUtil>('jest-message-util');
  const failed = tests.filter(({status}) => status === 'failed').map(printable);
  const notRun = tests.filter(isNotRun);
  const reasons = [...new Set(notRun.map(verdict => verdict.failureMessages[0]))].map(
    reason => `    ${reason}\n`,
  );
  const messages = [
    formatResultsErrors(failed, project.config, globalConfig, test.path),
    notRun.length > 0 &&
      spans.length > 0 &&
      `  ● ${plural(notRun.length, 'test')} did not run\n\n${reasons.join('')}`,
  ];
  return {
    ...base,
    testResults: tests.map(withoutDetails) as AssertionResult[],
    ...countsOf(tests),
    failureMessage: messages.filter(Boolean).join('\n') || null,
  };
}

/** Jest prefers an error's details to its text, and those that came through JSON are no longer errors. */
function printable(verdict: Verdict): AssertionResult {
  const test = verdict as AssertionResult;
  if (crashDetailOf(test))
    return {
      ...test,
      failureDetails: [],
      failureMessages: test.failureMessages.map((message, index) =>
        index === 0 ? coloured(message) : message,
      ),
      ancestorTitles: test.ancestorTitles.map(plain),
      title: plain(test.title),
    };
  const thrown = thrownOf(verdict);
  if (verdict.notes && thrown[0] instanceof Error)
    thrown[0].stack = withNote(stackOf(thrown[0]), verdict.notes.join('\n'));
  return {...test, failureDetails: thrown};
}

/** The cause, and the first of the user's lines. Jest's own chalk knows whether colour is on. */
function coloured(message: string): string {
  const {red, cyan} = requireFromJest<Record<'red' | 'cyan', (text: string) => string>>('chalk');
  return message
    .replace(/^.+/, cause => red(cause))
    .replace(/(?<=^ {2}\| )at (?!.*node_modules).*/m, line => cyan(line));
}

function withErrors(
  base: TestResult,
  errors: readonly string[],
  {project, globalConfig}: FilePlace,
): TestResult {
  if (errors.length === 0) return base;
  const {formatExecError} = requireFromJest<typeof MessageUtil>('jest-message-util');
  const formatted = errors.map(stack => formatExecError({message: '', stack}, project.config, globalConfig));
  return {
    ...base,
    skipped: false,
    testExecError: {message: '', stack: errors.join('\n')},
    failureMessage: `${base.failureMessage ?? ''}\n\n${formatted.join('\n')}`,
  };
}

function describeLateErrors(origins: TryResult['lateErrors']): string {
  const names = origins.flatMap(origin =>
    !origin ? [] : origin.test === null ? origin.file : `the test "${origin.test}" in ${origin.file}`,
  );
  return [...new Set(names)]
    .map(
      name =>
        `\n  jest-abort: an error here came from work that was started by ${oneLine(name)}, and not waited for.\n`,
    )
    .join('');
}
