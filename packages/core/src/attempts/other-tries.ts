// What a file's other tries say about the chosen one. This changes no verdict.
import {isSameTitle} from '../findings/kind';
import type {FindingOf} from '../findings/kinds';
import type {FileReport, Verdict} from '../formats/schemas';
import {fullName} from '../text/names';
import {clip, oneLine} from '../text/plain';
import {errorOfTry, isFlaky} from '../verdicts/details';
import {sameTests, titlePathOf} from '../verdicts/identity';
import {crashDetailOf, isOrdinaryFailure, wasCutOff} from '../verdicts/kinds';
import {withTestNote} from '../verdicts/notes';
import {isGreen, ofThisRun, type Try} from './tries';

type Flaky = FindingOf<'flaky'>;

/** `report` is of the `chosen` try. Returns its tests with their earlier errors, and what is flaky. */
export function compareTries(
  report: FileReport,
  tries: readonly Try[],
  chosen: Try,
  failedIn: Flaky['failedIn'],
): {tests: Verdict[]; flaky: Flaky[]} {
  const flaky: Flaky[] = [];
  if (tries.length === 1 && !report.tests.some(isFlaky)) return {tests: report.tests, flaky};
  const addFlaky = (titlePath: string[], message: string, failed: Try | undefined): void => {
    const {file, project} = report;
    const how: Pick<Flaky, 'passedBy' | 'failedIn' | 'sharedWith'> = !failed
      ? {passedBy: 'retryTimes'}
      : failed.reason === 'earlier-run'
        ? {passedBy: 'continueFrom'}
        : {
            passedBy: 'retryFailed',
            failedIn: failedIn && {...failedIn, after: changerOf(failed, titlePath)},
            sharedWith: sharerOf(failed),
          };
    const test = titlePath.length > 0 ? fullName(titlePath) : null;
    flaky.push({kind: 'flaky', file, project, test, titlePath, message: clip(message, 2000), ...how});
  };

  const hasPassed = passesIn(report.tests);
  const others = tries.flatMap((one, index) =>
    one === chosen
      ? []
      : {
          one,
          isEarlier: index < tries.indexOf(chosen),
          same: sameTests(report.tests, one.report.tests),
          hasPassed: passesIn(one.report.tests),
        },
  );
  const accounted = new Set<Verdict>();
  const tests = report.tests.map((test, index): Verdict => {
    const runs = others.flatMap(({same, ...other}) => (same[index] ? {...other, verdict: same[index]} : []));
    const failures = runs.filter(({isEarlier, verdict}) => isEarlier && isRealFailure(verdict));
    const retried = failures.filter(({one}) => one.reason !== 'earlier-run').map(({verdict}) => verdict);
    if (isOrdinaryFailure(test)) {
      const own = runs.filter(({one}) => one.reason !== 'earlier-run');
      const pass = own.find(({hasPassed, verdict}) => hasPassed(verdict));
      const counted =
        own.length > 0
          ? {...test, invocations: invocationsOf([test, ...own.map(({verdict}) => verdict)])}
          : test;
      return pass
        ? withTestNote(counted, describePass(ofThisRun(tries).indexOf(pass.one) + 1, pass.one.report))
        : counted;
    }
    if (!hasPassed(test) || failures.length === 0) {
      if (isFlaky(test)) addFlaky(titlePathOf(test), test.earlierErrors?.[0] ?? '', undefined);
      return test;
    }
    for (const {verdict} of failures) accounted.add(verdict);
    const errors = failures.flatMap(({verdict}) => [...(verdict.earlierErrors ?? []), errorOfTry(verdict)]);
    addFlaky(titlePathOf(test), errors[0] ?? '', failures[0]?.one);
    return {
      ...(retried.length > 0 ? asRetryOf(retried, test) : test),
      earlierErrors: [...errors, ...(test.earlierErrors ?? [])],
      output: failures[0]?.verdict.output ?? test.output,
    };
  });

  // A failure that no test of the chosen try accounts for, such as one to load, or of a test that is gone.
  for (const {one, isEarlier} of report.error === undefined ? others : []) {
    const lost = one.report.tests.find(test => isRealFailure(test) && !accounted.has(test));
    const message = one.report.error ?? (lost && isGreen(report) ? errorOfTry(lost) : undefined);
    if (isEarlier && message !== undefined && !flaky.some(({test}) => test === null))
      addFlaky([], message, one);
  }
  return {tests: tests.every((test, index) => test === report.tests[index]) ? report.tests : tests, flaky};
}

const changerOf = ({findings}: Try, titlePath: readonly string[]): string | undefined =>
  findings.flatMap(note =>
    note.kind === 'changedState' && isSameTitle(note.titlePath, titlePath) ? note.by : [],
  )[0];

const sharerOf = ({findings}: Try): Flaky['sharedWith'] =>
  findings.flatMap(note =>
    note.kind === 'neighbour' && note.had === 'socket' ? {other: note.other, address: note.address} : [],
  )[0];

/** Tests of one title can change places between tries, so one of them has passed only if all have. */
function passesIn(tests: readonly Verdict[]): (test: Verdict) => boolean {
  const failed = new Set(tests.filter(({status}) => status === 'failed').map(({fullName}) => fullName));
  return ({status, fullName}) => status === 'passed' && !failed.has(fullName);
}

function isRealFailure(test: Verdict): boolean {
  const crash = crashDetailOf(test);
  return test.status === 'failed' && !(crash && wasCutOff(crash));
}

const invocationsOf = (runs: readonly Verdict[]): number =>
  runs.reduce((sum, {invocations}) => sum + Number(invocations ?? 1), 0);

/** The fields are those that `jest.retryTimes` sets. */
function asRetryOf(failures: readonly Verdict[], pass: Verdict): Verdict {
  const reasonsOf = ({retryReasons = [], failureMessages}: Verdict): string[] => [
    ...(retryReasons as string[]),
    ...failureMessages,
  ];
  return {
    ...pass,
    invocations: invocationsOf([...failures, pass]),
    retryReasons: [...failures, pass].flatMap(reasonsOf),
    // Jest 30 prefers these, which are of one try alone.
    retryMessages: undefined,
  };
}

function describePass(number: number, {tests, error}: FileReport): string {
  const other = tests.find(({status}) => status === 'failed');
  const what = other ? `"${clip(oneLine(other.fullName), 200)}"` : error !== undefined && 'the file itself';
  return `It passed in try ${number}, where ${what ? `${what} failed` : 'other tests did not run'}. Only one whole try counts.`;
}
