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
import type {FileOutcome, StockResult} from './outcome';

type TestResult = JestTestResult.TestResult;

type Parts = FileOutcome & {globalConfig: Config.GlobalConfig};
type Place = Pick<Parts, 'test' | 'project' | 'spans' | 'globalConfig'>;

/** Adds verdicts, and errors of the file, to what Jest made. */
export function extend(
  made: StockResult,
  verdicts: readonly Judged[],
  errors: readonly string[],
  place: Place,
): TestResult {
  const base = made.result ?? withErrors(emptyResult(place), [stackOf(made.error)], place);
  return withErrors(withVerdicts(base, verdicts, place), errors, place);
}

/** Builds the one result Jest gets for a file that did not run in a single undisturbed job. */
export function assemble(parts: Parts): {result: TestResult; verdicts: Judged[]} {
  const {file, project, policy, spans, locations, globalConfig, chains, idleCrashes} = parts;
  const late = idleEntries(idleCrashes, globalConfig.rootDir);
  const stockResult = chains[0]?.stockResult;
  if (stockResult) {
    // A job that ignored its plan may have followed a crash in the file's load.
    const earlier = verdictsOf(chains[0]?.progress ?? NO_PROGRESS, policy, globalConfig.rootDir);
    const verdicts = [...earlier.filter(({id}) => id === null), ...late];
    return {result: extend(stockResult, verdicts, [], parts), verdicts};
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
    result: extend({result: base}, verdicts, finished.errors, parts),
    verdicts,
  };
}

function emptyResult({test, project}: Place): TestResult {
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
  {project, test, spans, globalConfig}: Place,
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
      failureMessages: test.failureMessages.map((message, index) =>
        index === 0 ? coloured(message) : message,
      ),
      ancestorTitles: test.ancestorTitles.map(plain),
      title: plain(test.title),
    };
  return {...test, failureDetails: thrownOf(verdict)};
}

/** The cause, and the first of the user's lines. Jest's own chalk knows whether colour is on. */
function coloured(message: string): string {
  const {red, cyan} = requireFromJest<Record<'red' | 'cyan', (text: string) => string>>('chalk');
  return message
    .replace(/^.+/, cause => red(cause))
    .replace(/(?<=^ {2}\| )at (?!.*node_modules).*/m, line => cyan(line));
}

function withErrors(base: TestResult, errors: readonly string[], {project, globalConfig}: Place): TestResult {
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
