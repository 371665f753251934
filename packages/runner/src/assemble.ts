import type * as JestTestResult from '@jest/test-result';
import type {Config} from '@jest/types';
import type * as MessageUtil from 'jest-message-util';
import {stackOf} from '../../core/dist/errors';
import type {Crash, Verdict} from '../../core/dist/formats';
import {requireFromJest} from '../../core/dist/jest-packages';
import {plain, plural} from '../../core/dist/text';
import {type Packed, unpack} from '../../core/dist/thrown';
import {mergeProgress} from '../../core/dist/merge-shares';
import {notice} from '../../core/dist/notice';
import {NO_PROGRESS, type Progress} from '../../core/dist/progress';
import {concludeFile, describeWithheld, idleEntries} from '../../core/dist/conclude';
import {crashDetailOf, isNotRun} from '../../core/dist/verdict-kinds';
import type {Judged} from '../../core/dist/verdicts';
import {mergeCoverage} from './coverage';
import type {FileRun} from './file-run';
import type {Share} from './share';

type TestResult = JestTestResult.TestResult;

interface Parts {
  file: FileRun;
  globalConfig: Config.GlobalConfig;
  shares: readonly Share[];
  idleCrashes: readonly Crash[];
  errors: readonly string[];
}

/** Builds the one result Jest gets for a file that did not run in a single undisturbed job. */
export function assemble(parts: Parts): {result: TestResult; verdicts: Judged[]} {
  const {file, globalConfig, shares, idleCrashes} = parts;
  const late = idleEntries(idleCrashes, globalConfig.rootDir);
  const untouched = shares[0]?.untouched;
  if (untouched) {
    const base = untouched.result ?? withErrors(emptyResult(file), [stackOf(untouched.error)], parts);
    return {result: withErrors(withVerdicts(base, late, parts), parts.errors, parts), verdicts: late};
  }

  const progress =
    shares.length === 1
      ? (shares[0]?.progress ?? NO_PROGRESS)
      : mergeProgress(shares.map(share => share.progress));
  const concluded = concludeFile(progress, file.policy, globalConfig.rootDir);
  if (concluded.withheld.length > 0) notice(describeWithheld(file.file, concluded.withheld));
  for (const judged of concluded.verdicts) {
    const location = file.locations.get(judged.id ?? '');
    if (location) judged.verdict = {...judged.verdict, location};
  }
  const verdicts = [
    ...(globalConfig.randomize && shares.length === 1
      ? inOrder(concluded.verdicts, shares[0]?.best?.order)
      : concluded.verdicts),
    ...late,
  ];
  const results = shares.flatMap(share => share.best?.result ?? []);
  const start = Math.min(...file.spans.map(span => span.start), Date.now());
  const end = Math.max(...file.spans.map(span => span.end), start);
  const empty = emptyResult(file);
  const base: TestResult = {
    ...empty,
    ...mergeCoverage(results),
    console: consoleOf(progress, parts),
    leaks: results.some(result => result.leaks) && progress.incidents.length === 0,
    memoryUsage: results.at(-1)?.memoryUsage,
    perfStats: {
      ...empty.perfStats,
      ...results[0]?.perfStats,
      start,
      end,
      runtime: end - start,
      slow: (end - start) / 1000 > file.project.config.slowTestThreshold,
    },
    snapshot: concluded.snapshot,
  };
  return {
    result: withErrors(withVerdicts(base, verdicts, parts), [...concluded.errors, ...parts.errors], parts),
    verdicts,
  };
}

function emptyResult({test, project}: FileRun): TestResult {
  const {createEmptyTestResult} = requireFromJest<typeof JestTestResult>('@jest/test-result');
  return {
    ...createEmptyTestResult(),
    testFilePath: test.path,
    displayName: project.config.displayName,
    failureMessage: null,
  };
}

function withVerdicts(
  base: TestResult,
  verdicts: readonly Judged[],
  {file, globalConfig}: Parts,
): TestResult {
  const {formatResultsErrors} = requireFromJest<typeof MessageUtil>('jest-message-util');
  const added = verdicts.map(({verdict}) => forJest(verdict));
  const testResults = [...base.testResults, ...added];
  const count = (status: string): number => testResults.filter(test => test.status === status).length;

  const failed = verdicts.flatMap(({verdict}) => (verdict.status === 'failed' ? printable(verdict) : []));
  const notRun = verdicts.map(({verdict}) => verdict).filter(isNotRun);
  const reasons = [...new Set(notRun.map(verdict => verdict.failureMessages[0]))].map(
    reason => `    ${reason}\n`,
  );
  const messages = [
    base.failureMessage,
    formatResultsErrors(failed, file.project.config, globalConfig, file.test.path),
    notRun.length > 0 &&
      file.spans.length > 0 &&
      `  ● ${plural(notRun.length, 'test')} did not run\n\n${reasons.join('')}`,
  ];
  return {
    ...base,
    testResults,
    numFailingTests: count('failed'),
    numPassingTests: count('passed'),
    numPendingTests: count('pending'),
    numTodoTests: count('todo'),
    skipped: count('pending') === testResults.length,
    failureMessage: messages.filter(Boolean).join('\n') || null,
  };
}

function forJest({startedAt, ...verdict}: Verdict): JestTestResult.AssertionResult {
  delete verdict.thrown;
  return (
    startedAt === undefined ? verdict : {...verdict, startAt: startedAt}
  ) as JestTestResult.AssertionResult;
}

/** Jest prefers an error's details to its text, and those that came through JSON are no longer errors. */
function printable(verdict: Verdict): JestTestResult.AssertionResult {
  const test = forJest(verdict);
  if (crashDetailOf(test))
    return {
      ...test,
      failureDetails: [],
      ancestorTitles: test.ancestorTitles.map(plain),
      title: plain(test.title),
    };
  return {...test, failureDetails: (verdict.thrown as Packed[] | undefined)?.map(unpack) ?? []};
}

function withErrors(base: TestResult, errors: readonly string[], {file, globalConfig}: Parts): TestResult {
  if (errors.length === 0) return base;
  const {formatExecError} = requireFromJest<typeof MessageUtil>('jest-message-util');
  const formatted = errors.map(stack =>
    formatExecError({message: '', stack}, file.project.config, globalConfig),
  );
  return {
    ...base,
    skipped: false,
    testExecError: {message: '', stack: [base.testExecError?.stack ?? [], errors].flat().join('\n')},
    failureMessage: `${base.failureMessage ?? ''}\n\n${formatted.join('\n')}`,
  };
}

function inOrder(verdicts: Judged[], order: readonly string[] = []): Judged[] {
  const rank = new Map<string | null, number>(order.map((id, index) => [id, index]));
  return verdicts.toSorted((a, b) => (rank.get(a.id) ?? order.length) - (rank.get(b.id) ?? order.length));
}

function consoleOf({finished, cutShort, outside, tests}: Progress, {shares}: Parts): TestResult['console'] {
  const logged = [
    ...outside.console,
    ...(tests ?? []).flatMap(({id}) => (finished.get(id) ?? cutShort.get(id))?.console ?? []),
  ];
  // Each share counts its own records, so across shares source order is the best there is.
  const ordered = shares.length === 1 ? logged.sort((a, b) => a.order - b.order) : logged;
  return ordered.length > 0 ? (ordered.map(({entry}) => entry) as TestResult['console']) : undefined;
}
