// The verdicts that we make ourselves, and how to recognise them. Separate from recovery, which workers do not need.
import type {Crash, Verdict} from '../formats/schemas';
import {attempt} from '../system/attempt';
import {fullName} from '../text/names';
import {codeOf} from './cause-code';

/** Goes in a verdict's `failureDetails`, for reporters and for whoever reads `--json`. */
export interface CrashDetail {
  message: string;
  crash: Crash;
  recurrence: Recurrence;
  /** Each job that died of it. */
  jobs?: string[];
}

const NOT_RUN = 'Not run: ';

export function blankVerdict(titlePath: readonly string[], status: Verdict['status']): Verdict {
  return {
    ancestorTitles: titlePath.slice(0, -1),
    duration: null,
    failureDetails: [],
    failureMessages: [],
    fullName: fullName(titlePath),
    invocations: 1,
    location: null,
    numPassingAsserts: 0,
    retryReasons: [],
    status,
    title: titlePath.at(-1) ?? '',
  };
}

export function notRun(titlePath: readonly string[], reason: string): Verdict {
  return {...blankVerdict(titlePath, 'pending'), invocations: 0, failureMessages: [`${NOT_RUN}${reason}.`]};
}

/** The one entry of a file whose tests are unknown because it never loaded. */
export const fileNotRun = (reason: string): Verdict => notRun(['(file not run)'], reason);

export function isNotRun(verdict: Verdict): boolean {
  return verdict.status === 'pending' && (verdict.failureMessages[0]?.startsWith(NOT_RUN) ?? false);
}

export function crashDetailOf({failureDetails}: {failureDetails?: unknown[]}): CrashDetail | undefined {
  // The other details are whatever a test threw, and reading them may throw.
  return failureDetails?.find(
    (detail): detail is CrashDetail =>
      attempt(() => (detail as Partial<CrashDetail> | null)?.crash?.status) === 'crashed',
  );
}

/** The test did not crash, as far as is known: the run ended while it was running. */
export const wasCutOff = ({crash}: CrashDetail): boolean => codeOf(crash) === 'cut-off';

/** An extra verdict of ours, for something that is no test. */
export const isEntry = (test: Verdict): boolean =>
  test.line === undefined && test.ancestorTitles.length === 0 && /^\(.*\)$/s.test(test.title);

/** A failure that is no crash. */
export const isOrdinaryFailure = (test: Verdict): boolean => test.status === 'failed' && !crashDetailOf(test);

export interface Recurrence {
  crashes: number;
  /** A later try got past the same point. */
  survived: boolean;
  /** A later try failed in an ordinary way, perhaps before that point. */
  inconclusive?: boolean;
  /** One further try, without the tests before it, got through. */
  passedAlone?: boolean;
  /** A traced try got through, which shows nothing: tracing slows what it follows. */
  passedTraced?: boolean;
  /** The worker survived a wait in place of the test or hook. */
  waited?: boolean;
  /** A try ran concurrent tests one at a time. */
  serial?: boolean;
}

export interface Judged {
  /** Null for an extra entry. */
  id: string | null;
  verdict: Verdict;
}

/** The counts in Jest's result for a file. */
export function countsOf(
  tests: ReadonlyArray<Pick<Verdict, 'status'>>,
): Record<`num${'Failing' | 'Passing' | 'Pending' | 'Todo'}Tests`, number> & {skipped: boolean} {
  const count = (wanted: Verdict['status']): number => tests.filter(({status}) => status === wanted).length;
  return {
    numFailingTests: count('failed'),
    numPassingTests: count('passed'),
    numPendingTests: count('pending'),
    numTodoTests: count('todo'),
    skipped: count('pending') === tests.length,
  };
}

/** Marks `base` as failed by a crash, which is listed before its other failures. */
export function failedBy(detail: CrashDetail, base: Verdict): Verdict {
  return {
    ...base,
    status: 'failed',
    duration: detail.crash.atLeast && detail.crash.durationMs === 0 ? null : detail.crash.durationMs,
    location: base.location ?? detail.crash.location,
    failureMessages: [detail.message, ...base.failureMessages],
    failureDetails: [detail, ...base.failureDetails],
  };
}

/** Adds a crash that fails no test. One that has failed anyway shows it, since only the others get a warning. */
export const withExcused = (detail: CrashDetail, base: Verdict): Verdict =>
  base.status === 'failed'
    ? {...failedBy(detail, base), duration: base.duration}
    : {...base, failureDetails: [...base.failureDetails, detail]};

/** Laid out as in Jest's `message` for a file. */
export const failureText = ({ancestorTitles, title, failureMessages}: Verdict): string =>
  failureSection([...ancestorTitles, title].join(' › '), failureMessages.join('\n\n'));

export const failureSection = (title: string, text: string): string =>
  `  ● ${title}\n\n${text.replace(/^(?=.)/gm, '    ')}\n`;
