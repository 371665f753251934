// Which tests the user has asked about.
import {existsSync} from 'node:fs';
import {join, resolve, sep} from 'node:path';
import type {FileReport} from '#core/formats';
import type {StoredJob, StoredRun} from '#core/run-folder';
import {fileKey, fullName, messageOf, UserError} from '#core/text';
import {titlePathOf} from '#core/verdicts';
import {testsOf, type Unit, withoutJournal} from './history';

export interface Choice {
  /** False if neither a path nor a name was given. */
  narrows: boolean;
  has(file: string, test: string | null): boolean;
}

/** A path is a file or folder, or else any part of one's name. The pattern is as for Jest's -t. */
export function choiceOf(paths: readonly string[], pattern: string | undefined, rootDir: string): Choice {
  let name: RegExp | undefined;
  try {
    name = pattern === undefined ? undefined : new RegExp(pattern, 'i');
  } catch (error) {
    throw new UserError(`-t takes a regular expression. ${messageOf(error)}`);
  }
  const isIn = (file: string, path: string): boolean =>
    existsSync(path)
      ? `${join(rootDir, file)}${sep}`.startsWith(join(resolve(path), sep))
      : file.includes(path.replaceAll('\\', '/'));
  return {
    narrows: paths.length > 0 || name !== undefined,
    has: (file, test) =>
      (paths.length === 0 || paths.some(path => isIn(file, path))) &&
      (!name || (test !== null && name.test(test))),
  };
}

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
