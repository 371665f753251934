import type {Crash, FileReport} from '../../formats/schemas';
import {crashMessage} from '../../messages/crash-message';
import {groupBy} from '../../system/group-by';
import {fileKey, fullName} from '../../text/names';
import {blankVerdict, crashDetailOf, failureText, type Judged} from '../../verdicts/kinds';
import {crashVerdict} from './verdicts';

/** The extra entries for deaths that came after a file's result had been sent. */
export const idleEntries = (crashes: readonly Crash[], rootDir: string): Judged[] =>
  crashes.map(crash => {
    const recurrence = {crashes: 1, survived: false};
    const detail = {message: crashMessage(crash, recurrence, rootDir), crash, recurrence};
    return {id: null, verdict: crashVerdict(detail, blankVerdict(crash.blamed.entry, 'passed'))};
  });

/** Adds the extra entry for each logged death that came outside any job, unless the file already shows it. */
export function withIdleEntries(
  files: readonly FileReport[],
  crashes: readonly Crash[],
  rootDir: string,
): FileReport[] {
  const outside = groupBy(
    crashes.filter(({phase}) => phase === 'idle' || phase === 'startup'),
    ({file, project}) => fileKey({file: file ?? '', project}),
  );
  return files.map(file => {
    const logged = outside.get(fileKey(file));
    if (!logged) return file;
    const shown = new Set(file.tests.filter(crashDetailOf).map(test => test.fullName));
    const missing = new Map(logged.map(crash => [fullName(crash.blamed.entry), crash]));
    for (const name of shown) missing.delete(name);
    const added = idleEntries([...missing.values()], rootDir).map(({verdict}) => verdict);
    return {
      ...file,
      tests: [...file.tests, ...added],
      message: file.message + added.map(failureText).join('\n'),
    };
  });
}
