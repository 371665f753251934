// Takes a run up where the Jest process before this one, under `jest-abort run`, died.
import {existsSync} from 'node:fs';
import {join} from 'node:path';
import type * as JestTestResult from '@jest/test-result';
import {continuation, foldJobs} from '../../core/dist/fold';
import type {FileReport} from '../../core/dist/formats';
import {fileKey} from '../../core/dist/identity';
import {requireFromJest} from '../../core/dist/jest-packages';
import {notice} from '../../core/dist/notice';
import {PLANS} from '../../core/dist/run-folder';
import {readJobs, readStoredRun} from '../../core/dist/stored-run';
import {relativePath} from '../../core/dist/text';
import type {Assignment, Start} from './file-run';

export function continued(
  folder: string,
  rootDir: string,
  assignments: readonly Assignment[],
): readonly Assignment[] {
  if (!existsSync(join(folder, PLANS))) return assignments;
  const {reported, crashes} = readStoredRun(folder, notice);
  const folded = foldJobs(
    readJobs(folder, notice, start => !reported.has(fileKey(start))),
    crashes,
  );
  return assignments.map(assignment => {
    const key = fileKey({
      file: relativePath(rootDir, assignment.test.path),
      project: assignment.project.name,
    });
    const report = reported.get(key);
    const begun = folded.get(key);
    const start = report ? retold(report, assignment) : begun && {...continuation(begun), spans: begun.spans};
    return {...assignment, start};
  });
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
