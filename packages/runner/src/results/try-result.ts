// Ends one try of a file: from its jobs to its verdicts.
import type * as JestTestResult from '@jest/test-result';
import type {AssertionResult, TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type {Test} from 'jest-runner';
import type {Try, Unsettled} from '#core/attempts';
import type {Crash, FileReport, Span, Verdict} from '#core/formats';
import {requireFromJest} from '#core/internals';
import type {JobReply} from '#core/protocol';
import {
  describeWithheld,
  finishFile,
  idleEntries,
  mergeProgress,
  NO_PROGRESS,
  type Policy,
  type Progress,
  verdictsOf,
} from '#core/recovery';
import {reportOf, timeOfTests} from '#core/run-folder';
import type {Position} from '#core/stacks';
import {notice, stackOf} from '#core/text';
import type {JobDetails, Judged} from '#core/verdicts';
import type {Project} from '../config/project';
import {type Consulted, together} from '../inputs/consulted';
import {mergeCoverage} from './coverage';

/** A file's result as Jest itself made it, or the error that it threw instead. */
export type StockResult = Pick<JobReply<TestResult>, 'result' | 'error'>;

/** What one chain of jobs made of its file. */
export interface ChainResult extends Unsettled {
  /** Set when one job did it all. */
  stockReply: JobReply<TestResult> | undefined;
  /** The reply of the job that ran most of it, for its coverage and timings. */
  fullestReply: JobReply<TestResult> | undefined;
}

/** All that is known of a try once its last job has ended. */
export interface TryFacts
  extends Pick<Try, 'reason' | 'findings'>, Pick<JobReply<unknown>, 'lateErrors' | 'leftWork'> {
  chains: readonly ChainResult[];
  spans: Span[];
  /** By test id, under --testLocationInResults. Jest gives them even for tests that a job left out. */
  locations: ReadonlyMap<string, Position>;
  idleCrashes: readonly Crash[];
  details: JobDetails;
  /** Of each job that ran to its end. Undefined where it did not record. */
  consulted: Array<Consulted | undefined>;
}

/** A try, with what Jest needs beside its report. */
export interface TryResult extends Try, Unsettled, StockResult, Pick<JobReply<unknown>, 'lateErrors'> {
  /** The failures of the file itself. */
  errors: readonly string[];
  /** `result` has all its tests and their failures' text. Otherwise only `report` has the tests. */
  isPrinted: boolean;
  consulted?: Consulted;
  /** Another Jest process ran it. */
  isRestored?: true;
}

export interface FilePlace {
  test: Test;
  project: Project;
  /** Relative to the root directory. */
  file: string;
  globalConfig: Config.GlobalConfig;
}

type Made = StockResult & Pick<TryResult, 'errors' | 'progress'> & {verdicts: Judged[]};

/** After a crash, this also saves the try's snapshots. */
export function resultOfTry(facts: TryFacts, place: FilePlace, policy: Policy): TryResult {
  const {reason, findings, chains, spans, idleCrashes, details, lateErrors, leftWork} = facts;
  const reply = chains[0]?.stockReply;
  const {verdicts, ...made} = reply
    ? fromReply(reply, facts, place, policy)
    : fromJournals(facts, place, policy);
  const tests = [...verdicts, ...idleEntries(idleCrashes, place.globalConfig.rootDir)].map(
    ({id, verdict}): Verdict => ({...verdict, ...details.tests[id ?? '']}),
  );
  const whole = made.result && {...made.result, testResults: tests as AssertionResult[]};
  const report: FileReport = {
    ...reportOf({file: place.file, project: place.project.name, spans}, whole, made.error),
    tests,
    // One of several jobs ran only some of the tests.
    ms: details.ms && spans.length > 1 ? {...details.ms, tests: timeOfTests(tests)} : details.ms,
    leftWork: leftWork || undefined,
    hadLateError: lateErrors.length > 0 || undefined,
  };
  return {
    ...made,
    reason,
    report,
    findings,
    lateErrors,
    consulted: together(facts.consulted),
    timeouts: chains.flatMap(({timeouts}) => timeouts),
    firstTest: chains.length === 1 ? chains[0]?.firstTest : undefined,
    isPrinted: reply !== undefined && tests.length === (reply.result?.testResults.length ?? 0),
  };
}

function fromReply(
  {result, error, order}: JobReply<TestResult>,
  {chains}: TryFacts,
  {globalConfig}: FilePlace,
  policy: Policy,
): Made {
  const progress = chains[0]?.progress ?? NO_PROGRESS;
  // A job that ignored its plan may have followed a crash in the file's load.
  const entries =
    progress.incidents.length > 0
      ? verdictsOf(progress, policy, globalConfig.rootDir).filter(({id}) => id === null)
      : [];
  const own = (result?.testResults ?? []).map((verdict, index): Judged => ({
    id: order[index] ?? '',
    verdict,
  }));
  return {result, error, progress, errors: errorsOf({result, error}), verdicts: [...own, ...entries]};
}

export function errorsOf({result, error}: StockResult): string[] {
  return result ? (result.testExecError ? [stackOf(result.testExecError)] : []) : [stackOf(error)];
}

function fromJournals({chains, spans, locations}: TryFacts, place: FilePlace, policy: Policy): Made {
  const {file, project, globalConfig} = place;
  const [only] = chains.length === 1 ? chains : [];
  const progress = only?.progress ?? mergeProgress(chains.map(chain => chain.progress));
  const {verdicts, errors, snapshot, withheld} = finishFile(progress, policy, globalConfig.rootDir);
  if (withheld.length > 0) notice(describeWithheld(file, withheld));
  const results = chains.flatMap(chain => chain.fullestReply?.result ?? []);
  const start = Math.min(...spans.map(span => span.start), Date.now());
  const end = Math.max(...spans.map(span => span.end), start);
  const empty = emptyResult(place);
  const result: TestResult = {
    ...empty,
    ...mergeCoverage(results),
    console: consoleOf(progress, only !== undefined),
    leaks: results.some(({leaks}) => leaks) && progress.incidents.length === 0,
    memoryUsage: results.at(-1)?.memoryUsage,
    perfStats: {
      ...empty.perfStats,
      ...results[0]?.perfStats,
      start,
      end,
      runtime: end - start,
      slow: (end - start) / 1000 > project.config.slowTestThreshold,
    },
    snapshot,
    ...(errors.length > 0 && {testExecError: {message: '', stack: errors.join('\n')}}),
  };
  const ordered = globalConfig.randomize && only ? inOrder(verdicts, only.fullestReply?.order) : verdicts;
  return {
    result,
    errors,
    progress,
    verdicts: ordered.map(({id, verdict: {startedAt, ...verdict}}) => ({
      id,
      verdict: {
        ...verdict,
        ...(locations.has(id ?? '') && {location: locations.get(id ?? '')}),
        ...(startedAt !== undefined && {startAt: startedAt}),
      },
    })),
  };
}

export function emptyResult({test, project}: Pick<FilePlace, 'test' | 'project'>): TestResult {
  const {createEmptyTestResult} = requireFromJest<typeof JestTestResult>('@jest/test-result');
  return {
    ...createEmptyTestResult(),
    testFilePath: test.path,
    displayName: project.config.displayName,
    failureMessage: null,
  };
}

function inOrder(verdicts: Judged[], order: readonly string[] = []): Judged[] {
  const rank = new Map<string | null, number>(order.map((id, index) => [id, index]));
  return verdicts.toSorted((a, b) => (rank.get(a.id) ?? order.length) - (rank.get(b.id) ?? order.length));
}

function consoleOf(
  {finished, partialRuns, outside, tests}: Progress,
  isOneChain: boolean,
): TestResult['console'] {
  const logged = [
    ...outside.console,
    ...(tests ?? []).flatMap(({id}) => (finished.get(id) ?? partialRuns.get(id))?.console ?? []),
  ];
  // Each chain counts its own records, so across chains source order is the best there is.
  const ordered = isOneChain ? logged.sort((a, b) => a.order - b.order) : logged;
  return ordered.length > 0 ? (ordered.map(({entry}) => entry) as TestResult['console']) : undefined;
}
