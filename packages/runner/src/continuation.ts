// Takes a run up where the Jest process before this one, under `jest-abort run`, died.
import {existsSync} from 'node:fs';
import {join} from 'node:path';
import type * as JestTestResult from '@jest/test-result';
import {idleEntries} from '../../core/dist/conclude';
import {continuation, foldJobs} from '../../core/dist/fold';
import type {Crash, FileReport} from '../../core/dist/formats';
import {fileKey} from '../../core/dist/identity';
import {requireFromJest} from '../../core/dist/jest-packages';
import {notice} from '../../core/dist/notice';
import {PLANS} from '../../core/dist/run-folder';
import {readJobs, readStoredRun} from '../../core/dist/stored-run';
import {relativePath} from '../../core/dist/text';
import {crashDetailOf} from '../../core/dist/verdict-kinds';
import type {Assignment, Start} from './file-run';

export function continued(
  folder: string,
  rootDir: string,
  assignments: readonly Assignment[],
): readonly Assignment[] {
  if (!existsSync(join(folder, PLANS))) return assignments;
  const {reported, crashes, uncounted} = readStoredRun(folder, notice);
  const folded = foldJobs(
    readJobs(folder, notice, start => !reported.has(fileKey(start))),
    {crashes, uncounted},
  );
  return assignments.map(assignment => {
    const key = fileKey({
      file: relativePath(rootDir, assignment.test.path),
      project: assignment.project.name,
    });
    const report = reported.get(key);
    const begun = folded.get(key);
    const start = report
      ? retold(withIdleCrash(report, crashes, rootDir), assignment)
      : begun && {...continuation(begun), spans: begun.spans};
    return {...assignment, start};
  });
}

/** Jest may have died after it was given the file's result, and its own reports must show that too. */
function withIdleCrash(report: FileReport, crashes: readonly Crash[], rootDir: string): FileReport {
  const crash = crashes.findLast(
    ({phase, file, project}) => phase === 'idle' && file === report.file && project === report.project,
  );
  if (!crash || report.tests.some(test => crashDetailOf(test)?.crash.phase === 'idle')) return report;
  const added = idleEntries([crash], rootDir).map(({verdict}) => verdict);
  const texts = added.map(({title, failureMessages}) => `  ● ${title}\n\n${failureMessages.join('\n')}\n`);
  return {...report, tests: [...report.tests, ...added], message: report.message + texts.join('')};
}

/** Gives Jest a finished file's result again, so that its summary and reports cover the whole run. */
function retold(
  {tests, error, message, snapshot, start, end, spans}: FileReport,
  {test, project}: Assignment,
): Start {
  const failure = error === undefined ? undefined : {message: '', stack: error};
  if (tests.length === 0) return {plan: null, spans, done: {error: failure}};
  const empty = requireFromJest<typeof JestTestResult>('@jest/test-result').createEmptyTestResult();
  const count = (status: string): number => tests.filter(verdict => verdict.status === status).length;
  const result: JestTestResult.TestResult = {
    ...empty,
    testFilePath: test.path,
    displayName: project.config.displayName,
    testResults: tests as JestTestResult.AssertionResult[],
    testExecError: failure,
    failureMessage: message || null,
    numFailingTests: count('failed'),
    numPassingTests: count('passed'),
    numPendingTests: count('pending'),
    numTodoTests: count('todo'),
    skipped: count('pending') === tests.length,
    perfStats: {...empty.perfStats, start, end, runtime: end - start},
    snapshot: snapshot ?? empty.snapshot,
  };
  return {plan: null, spans, done: {result}};
}
