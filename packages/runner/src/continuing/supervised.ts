// Continues a run from where the previous Jest process under `jest-abort run` died.
import {existsSync} from 'node:fs';
import {join} from 'node:path';
import {readCoverage} from '#core/stored-coverage';
import {continuation, rebuildFiles, withIdleEntries} from '#core/recovery';
import {type JestRun, PLANS, readJobs, readStoredRun} from '#core/run-folder';
import {attempt} from '#core/system';
import {notice} from '#core/text';
import {fileKey} from '#core/verdicts';
import type {Assignment} from '../files/assignment';
import {NO_NEEDS} from '../scheduling/scheduler';
import {keyOf, restore} from './restore';

export function afterDeathOfJest(
  assignments: readonly Assignment[],
  {folder, rootDir}: JestRun,
): readonly Assignment[] {
  if (!existsSync(join(folder, PLANS))) return assignments;
  const run = readStoredRun(folder, notice);
  const {reported, crashes} = run;
  const rebuilt = rebuildFiles(
    readJobs(folder, notice, start => !reported.has(fileKey(start))),
    run,
  );
  const coverage = attempt(() => readCoverage(folder, notice));
  const cutOff = new Set(run.cutOff.map(({file, project}) => fileKey({file: file ?? '', project})));
  return assignments.map(assignment => {
    const key = keyOf(assignment, rootDir);
    const stored = reported.get(key);
    const report = stored && (withIdleEntries([stored], crashes, rootDir)[0] ?? stored);
    if (report) {
      const covered = coverage?.load(coverage.files.get(key) ?? [], rootDir);
      const done = {...restore(report, assignment, covered), kept: report.kept || undefined, findings: []};
      return {...assignment, start: {plan: null, spans: report.spans, done}};
    }
    const begun = rebuilt.get(key);
    // Alone, so that if one of its tests is what kills Jest, no other is cut off a second time.
    const rules = cutOff.has(key)
      ? {...(assignment.rules ?? NO_NEEDS), exclusive: true, split: undefined}
      : assignment.rules;
    return {
      ...assignment,
      rules,
      start: begun ? {...continuation(begun), spans: begun.spans} : assignment.start,
    };
  });
}
