// Continues a run from where the previous Jest process under `jest-abort run` died.
import {existsSync} from 'node:fs';
import {join} from 'node:path';
import type * as JestTestResult from '@jest/test-result';
import type {FileReport} from '#core/formats';
import {requireFromJest} from '#core/internals';
import {continuation, rebuildFiles, withIdleEntries} from '#core/recovery';
import {PLANS, readJobs, readStoredRun} from '#core/run-folder';
import {notice, relativePath} from '#core/text';
import {countsOf, fileKey} from '#core/verdicts';
import type {Assignment, Start} from '../files/assignment';

export function continued(
  folder: string,
  rootDir: string,
  assignments: readonly Assignment[],
): readonly Assignment[] {
  if (!existsSync(join(folder, PLANS))) return assignments;
  const {reported, crashes, uncounted} = readStoredRun(folder, notice);
  const rebuilt = rebuildFiles(
    readJobs(folder, notice, start => !reported.has(fileKey(start))),
    {crashes, uncounted},
  );
  return assignments.map(assignment => {
    const key = fileKey({
      file: relativePath(rootDir, assignment.test.path),
      project: assignment.project.name,
    });
    const report = reported.get(key);
    const begun = rebuilt.get(key);
    const start = report
      ? fromStoredReport(withIdleEntries([report], crashes, rootDir)[0] ?? report, assignment)
      : begun && {...continuation(begun), spans: begun.spans};
    return {...assignment, start};
  });
}

/** Gives Jest a finished file's result again, so that its summary and reports cover the whole run. */
function fromStoredReport(
  {tests, error, message, snapshot, start, end, spans}: FileReport,
  {test, project}: Assignment,
): Start {
  const failure = error === undefined ? undefined : {message: '', stack: error};
  if (tests.length === 0) return {plan: null, spans, done: {error: failure}};
  const empty = requireFromJest<typeof JestTestResult>('@jest/test-result').createEmptyTestResult();
  const result: JestTestResult.TestResult = {
    ...empty,
    testFilePath: test.path,
    displayName: project.config.displayName,
    testResults: tests as JestTestResult.AssertionResult[],
    testExecError: failure,
    failureMessage: message || null,
    ...countsOf(tests),
    perfStats: {...empty.perfStats, start, end, runtime: end - start},
    snapshot: snapshot ?? empty.snapshot,
  };
  return {plan: null, spans, done: {result}};
}
