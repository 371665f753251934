import type {FileReport} from '#core/formats';
import type {StoredJob, StoredRun} from '#core/run-folder';
import {fileKey, fullName} from '#core/text';
import {titlePathOf} from '#core/verdicts';
import type {Choice} from '../choosing/choice';
import {testsOf, type Unit, withoutJournal} from './units';

/** Every chosen test of the run, whatever its verdict. */
export function chosenUnits({reported}: StoredRun, jobs: readonly StoredJob[], choice: Choice): Unit[] {
  const listed = new Map(jobs.filter(job => testsOf(job).length > 0).map(job => [fileKey(job.start), job]));
  return [...new Set([...reported.keys(), ...listed.keys()])].flatMap((key): Unit[] => {
    const report = reported.get(key);
    const job = listed.get(key) ?? jobFrom(report as FileReport);
    const {file} = job.start;
    if (testsOf(job).length === 0) return choice.has(file, null) ? [{job, test: null}] : [];
    return testsOf(job)
      .filter(({off, titlePath}) => !off && choice.has(file, fullName(titlePath)))
      .map(test => ({job, test}));
  });
}

/** For a file that has no journal, such as one that was kept from an earlier run. */
function jobFrom({file, project, tests: verdicts}: FileReport): StoredJob {
  const job = withoutJournal({file, project, startedAt: '', pid: 0, workerId: 0});
  const tests = verdicts.map((verdict, index) => ({
    id: String(index),
    titlePath: titlePathOf(verdict),
    place: null,
  }));
  return {...job, records: [{type: 'tests', tests, snapshotFile: null}]};
}
