// Finds the tests of a file that passed after a failure.
import type {FindingOf} from '#core/formats';
import {clip} from '#core/text';
import {fullName, isFlaky, testKeys, titlePathOf} from '#core/verdicts';
import {fileErrorOf, verdictsIn} from './file-result';
import type {FileResult} from './outcome';

type Flaky = FindingOf<'flaky'>;

/** The key of a failure of the file itself, among those of tests. */
export const FILE_KEY = 'file';

export function flakyFinding(
  {file, project}: FileResult,
  titlePath: string[],
  message: string,
  how: Pick<Flaky, 'passedBy' | 'failedIn'>,
): Flaky {
  const test = titlePath.length > 0 ? fullName(titlePath) : null;
  return {kind: 'flaky', file, project: project.name, test, titlePath, message: clip(message, 2000), ...how};
}

/** Adds the tests that `jest.retryTimes` ran again, and those that failed in the run that this one continues. */
export function withFlakyTests(
  made: FileResult,
  failedBefore: ReadonlyMap<string, string> | undefined,
): FileResult {
  const tests = verdictsIn(made);
  if (made.restored || (!failedBefore && !tests.some(isFlaky))) return made;
  const [flaky, details, keys] = [[...made.flaky], {...made.details.tests}, testKeys(tests)];
  const known = new Set(flaky.map(({titlePath}) => JSON.stringify(titlePath)));
  const add = (titlePath: string[], message: string, passedBy: Flaky['passedBy']): unknown =>
    known.has(JSON.stringify(titlePath)) || flaky.push(flakyFinding(made, titlePath, message, {passedBy}));
  for (const [index, test] of tests.entries()) {
    const key = keys[index] ?? '';
    const [before, errors = []] = [failedBefore?.get(key), details[key]?.earlierErrors];
    if (test.status === 'passed' && before !== undefined) {
      details[key] = {...details[key], earlierErrors: [before, ...errors]};
      add(titlePathOf(test), before, 'continueFrom');
    } else if (isFlaky(test)) add(titlePathOf(test), errors[0] ?? '', 'retryTimes');
  }
  const ofFile = failedBefore?.get(FILE_KEY);
  if (ofFile !== undefined && tests.length > 0 && fileErrorOf(made) === undefined)
    add([], ofFile, 'continueFrom');
  return {...made, flaky, details: {...made.details, tests: details}};
}
