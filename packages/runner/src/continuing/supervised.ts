// Continues a run from where the previous Jest process under `jest-abort run` died.
import {existsSync} from 'node:fs';
import {join} from 'node:path';
import {unreportedFiles, unreportedJobs} from '#core/attempts';
import {continuation, withIdleEntries} from '#core/recovery';
import {type JestRun, PLANS, readStoredRun} from '#core/run-folder';
import {readCoverage} from '#core/stored-coverage';
import {attempt} from '#core/system';
import {fileKey, notice} from '#core/text';
import type {Assignment} from '../files/assignment';
import {NO_NEEDS} from '../scheduling/scheduler';
import {keyOf, restore} from './restore';

export function afterDeathOfJest(
  assignments: readonly Assignment[],
  {folder, rootDir}: JestRun,
): readonly Assignment[] {
  if (!existsSync(join(folder, PLANS))) return assignments;
  const run = readStoredRun(folder, notice);
  const begun = unreportedFiles(run, unreportedJobs(run, notice));
  const coverage = attempt(() => readCoverage(folder, notice));
  const cutOff = new Set(run.cutOff.map(({file, project}) => fileKey({file: file ?? '', project})));

  return assignments.map((assignment): Assignment => {
    const key = keyOf(assignment, rootDir);
    const covered = coverage?.load(coverage.files.get(key) ?? [], rootDir);
    const stored = run.reported.get(key);
    if (stored) {
      const [report = stored] = withIdleEntries([stored], run.crashes, rootDir);
      return {...assignment, reported: restore({reason: 'first', report, findings: []}, assignment, covered)};
    }
    const {tries = [], latest, isUnderWay} = begun.get(key) ?? {};
    // Only the chosen try's coverage is stored, and no other can be chosen later.
    const ended = tries.map(one => ({
      ...restore(one, assignment, covered),
      ...(latest && {progress: latest.progress}),
    }));
    return {
      ...assignment,
      // Alone, so that if one of its tests is what kills Jest, no other is cut off a second time.
      rules: cutOff.has(key)
        ? {...(assignment.rules ?? NO_NEEDS), exclusive: true, split: undefined}
        : assignment.rules,
      tries: [...(assignment.tries ?? []), ...ended],
      start: latest && isUnderWay ? {...continuation(latest), spans: latest.spans} : assignment.start,
    };
  });
}
