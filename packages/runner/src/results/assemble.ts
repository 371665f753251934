import type * as JestTestResult from '@jest/test-result';
import type {Config} from '@jest/types';
import type * as MessageUtil from 'jest-message-util';
import type {Verdict} from '#core/formats';
import {requireFromJest} from '#core/internals';
import {
  describeWithheld,
  finishFile,
  idleEntries,
  mergeProgress,
  NO_PROGRESS,
  type Progress,
  verdictsOf,
} from '#core/recovery';
import {notice, plain, plural, stackOf} from '#core/text';
import {countsOf, crashDetailOf, isNotRun, type Judged, thrownOf} from '#core/verdicts';
import {mergeCoverage} from './coverage';
import {findingEntries} from './finding-entries';
import type {FileOutcome} from './outcome';

type TestResult = JestTestResult.TestResult;

interface Parts extends FileOutcome {
  globalConfig: Config.GlobalConfig;
  errors: readonly string[];
}

/** Builds the one result Jest gets for a file that did not run in a single undisturbed job. */
export function assemble(parts: Parts): {result: TestResult; verdicts: Judged[]} {
  const {file, project, policy, spans, locations, globalConfig, chains, idleCrashes} = parts;
  const late = [
    ...idleEntries(idleCrashes, globalConfig.rootDir),
    ...findingEntries(parts.failedFindings, file, globalConfig.rootDir),
  ];
  const stockResult = chains[0]?.stockResult;
  if (stockResult) {
    const base = stockResult.result ?? withErrors(emptyResult(parts), [stackOf(stockResult.error)], parts);
    // A job that ignored its plan may have followed a crash in the file's load.
    const earlier = verdictsOf(chains[0]?.progress ?? NO_PROGRESS, policy, globalConfig.rootDir);
    const verdicts = [...earlier.filter(({id}) => id === null), ...late];
    return {result: withErrors(withVerdicts(base, verdicts, parts), parts.errors, parts), verdicts};
  }

  const progress =
    chains.length === 1
      ? (chains[0]?.progress ?? NO_PROGRESS)
      : mergeProgress(chains.map(chain => chain.progress));
  const finished = finishFile(progress, policy, globalConfig.rootDir);
  if (finished.withheld.length > 0) notice(describeWithheld(file, finished.withheld));
  for (const judged of finished.verdicts) {
    const location = locations.get(judged.id ?? '');
    if (location) judged.verdict = {...judged.verdict, location};
  }
  const verdicts = [
    ...(globalConfig.randomize && chains.length === 1
      ? inOrder(finished.verdicts, chains[0]?.fullestReply?.order)
      : finished.verdicts),
    ...late,
  ];
  const results = chains.flatMap(chain => chain.fullestReply?.result ?? []);
  const start = Math.min(...spans.map(span => span.start), Date.now());
  const end = Math.max(...spans.map(span => span.end), start);
  const empty = emptyResult(parts);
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
      slow: (end - start) / 1000 > project.config.slowTestThreshold,
    },
    snapshot: finished.snapshot,
  };
  return {
    result: withErrors(withVerdicts(base, verdicts, parts), [...finished.errors, ...parts.errors], parts),
    verdicts,
  };
}

function emptyResult({test, project}: Parts): TestResult {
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
  {project, test, spans, globalConfig}: Parts,
): TestResult {
  const {formatResultsErrors} = requireFromJest<typeof MessageUtil>('jest-message-util');
  const added = verdicts.map(({verdict}) => forJest(verdict));
  const testResults = [...base.testResults, ...added];

  const failed = verdicts.flatMap(({verdict}) => (verdict.status === 'failed' ? printable(verdict) : []));
  const notRun = verdicts.map(({verdict}) => verdict).filter(isNotRun);
  const reasons = [...new Set(notRun.map(verdict => verdict.failureMessages[0]))].map(
    reason => `    ${reason}\n`,
  );
  const messages = [
    base.failureMessage,
    formatResultsErrors(failed, project.config, globalConfig, test.path),
    notRun.length > 0 &&
      spans.length > 0 &&
      `  ● ${plural(notRun.length, 'test')} did not run\n\n${reasons.join('')}`,
  ];
  return {
    ...base,
    testResults,
    ...countsOf(testResults),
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
  return {...test, failureDetails: thrownOf(verdict)};
}

function withErrors(base: TestResult, errors: readonly string[], {project, globalConfig}: Parts): TestResult {
  if (errors.length === 0) return base;
  const {formatExecError} = requireFromJest<typeof MessageUtil>('jest-message-util');
  const formatted = errors.map(stack => formatExecError({message: '', stack}, project.config, globalConfig));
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

function consoleOf(
  {finished, partialRuns, outside, tests}: Progress,
  {chains}: Parts,
): TestResult['console'] {
  const logged = [
    ...outside.console,
    ...(tests ?? []).flatMap(({id}) => (finished.get(id) ?? partialRuns.get(id))?.console ?? []),
  ];
  // Each chain counts its own records, so across chains source order is the best there is.
  const ordered = chains.length === 1 ? logged.sort((a, b) => a.order - b.order) : logged;
  return ordered.length > 0 ? (ordered.map(({entry}) => entry) as TestResult['console']) : undefined;
}
