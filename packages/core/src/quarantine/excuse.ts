// What an entry excuses: the failure of its own test, and nothing that other tests share.
import type {Crash, FileReport, QuarantineEntry, Verdict} from '../formats/schemas';
import {fullName} from '../text/names';
import {errorOfTry} from '../verdicts/details';
import {titlePathOf} from '../verdicts/identity';
import {crashDetailOf, isNotRun} from '../verdicts/kinds';
import {withTestNote} from '../verdicts/notes';
import {isInForce, termsOf} from './entries';

/** The entries for one file, in force or not. */
export interface Quarantine {
  entries: readonly QuarantineEntry[];
  today: string;
}

type Tests = ReadonlyArray<readonly string[]>;

/** A hook's id says how deep its block is. `tests` are the title paths of all the file's tests. */
function isShared(hookId: string, titlePath: readonly string[], tests: Tests): boolean {
  const block = titlePath.slice(0, Number(hookId.split(':').at(-2)));
  return (
    tests.filter(path => path.length > block.length && block.every((title, index) => title === path[index]))
      .length > 1
  );
}

/** Of several, the one that lasts longest. */
const entryOf = ({entries}: Quarantine, name: string): QuarantineEntry | undefined =>
  entries.filter(({test}) => test === name).sort((a, b) => b.until.localeCompare(a.until))[0];

export function isQuarantined(quarantine: Quarantine | undefined, name: string | null): boolean {
  const entry = quarantine && name !== null && entryOf(quarantine, name);
  return entry ? isInForce(entry, quarantine.today) : false;
}

/** What recovery is to do with a crash: it then leaves the test out, and runs the rest of the file whole. */
export function decisionOn(
  crash: Crash,
  quarantine: Quarantine | undefined,
  tests: Tests,
): Pick<Crash, 'decision' | 'quarantined'> | undefined {
  const {kind, key, tests: blamed} = crash.blamed;
  const [only, ...others] = blamed;
  if (kind !== 'tests' || !only || others.length > 0 || !isQuarantined(quarantine, fullName(only.titlePath)))
    return undefined;
  const hook = key === only.id ? (crash.leftBehind ? undefined : crash.eachHook) : key;
  return hook && isShared(hook, only.titlePath, tests) ? undefined : {decision: 'skip', quarantined: true};
}

/** The same report if the quarantine says nothing of it. */
export function withQuarantine(report: FileReport, quarantine: Quarantine | undefined): FileReport {
  if (!quarantine?.entries.length) return report;
  const paths = report.tests.map(titlePathOf);
  let unmatched = report.snapshot?.unmatched ?? 0;
  const tests = report.tests.map((test): Verdict => {
    const entry = entryOf(quarantine, test.fullName);
    if (!entry || test.quarantined || isNotRun(test)) return test;
    const {until, mode, owner, reason} = entry;
    const crash = crashDetailOf(test);
    const explained = (note: string): Verdict => (test.status === 'failed' ? withTestNote(test, note) : test);
    if (!isInForce(entry, quarantine.today))
      return explained(`Its quarantine (${termsOf(entry)}) has ended, so it fails the run again.`);
    const terms = {until, mode, owner, reason};
    if (test.status !== 'failed')
      return {...test, quarantined: {...terms, error: crash?.crash.quarantined ? crash.message : undefined}};
    const hooks = crash
      ? [crash.crash.eachHook ?? (crash.crash.phase === 'beforeAll' ? crash.crash.blamed.key : [])].flat()
      : (test.failedHooks ?? []);
    if (hooks.some(hook => isShared(hook, titlePathOf(test), paths)))
      return explained('It is quarantined, but that does not excuse a hook that other tests share.');
    // Any other crash that still fails was not followed by a whole run of the file.
    if (crash) return test;
    unmatched = Math.max(0, unmatched - (test.unmatched ?? 0));
    return {
      ...test,
      status: 'pending',
      failureMessages: [],
      failureDetails: [],
      quarantined: {...terms, error: errorOfTry(test)},
    };
  });
  if (tests.every((test, index) => test === report.tests[index])) return report;
  return {...report, tests, snapshot: report.snapshot && {...report.snapshot, unmatched}};
}
