import type {Crash, Verdict} from './formats';
import {fullName} from './identity';
import {crashMessage, type Recurrence} from './message';
import {stopReason} from './plan';
import {type Incident, isExcused, latestCrash, type Policy, type Progress} from './progress';

/** Stands in a verdict's `failureDetails`, for reporters and for whoever reads `--json`. */
export interface CrashDetail {
  message: string;
  crash: Crash;
  recurrence: Recurrence;
}

export interface Judged {
  /** Null for an extra entry. */
  id: string | null;
  verdict: Verdict;
}

export const NOT_RUN = 'Not run: ';

/** Exactly one verdict for every known test, in source order, then the extra entries. */
export function verdictsOf(progress: Progress, policy: Policy, rootDir: string): Judged[] {
  const blaming = new Map<string, Incident>();
  for (const incident of progress.incidents) {
    if (incident.kind !== 'tests') continue;
    for (const id of incident.ids)
      if (!blaming.has(id) || !isExcused(incident, policy)) blaming.set(id, incident);
  }
  const judge = (incident: Incident, base: Verdict, ran: boolean): Verdict => {
    const crash = latestCrash(incident);
    const recurrence = recurrenceOf(incident);
    const message = crashMessage(crash, recurrence, rootDir, incident.crashes[0]);
    const failureDetails = [{message, crash, recurrence} satisfies CrashDetail];
    if (crash.decision === 'skip') return {...base, status: 'pending', failureDetails};
    if (ran && isExcused(incident, policy))
      return {...base, failureDetails: [...base.failureDetails, ...failureDetails]};
    return {
      ...base,
      status: 'failed',
      duration: crash.durationMs,
      location: base.location ?? crash.location,
      invocations: incident.crashes.length + (ran ? 1 : 0),
      failureMessages: [message, ...base.failureMessages],
      failureDetails: [...failureDetails, ...base.failureDetails],
    };
  };

  const stopped = stopReason(progress, policy) ?? 'the run ended first';
  const tests = (progress.tests ?? []).map(({id, titlePath, off}): Judged => {
    const done = progress.finished.get(id)?.verdict;
    const incident = blaming.get(id);
    // A hook that was excused says nothing about a test under it that never got its turn.
    const unreached = !done && incident?.state === 'survived' && isExcused(incident, policy);
    if (incident && !unreached)
      return {id, verdict: judge(incident, done ?? blankVerdict(titlePath, 'failed'), done !== undefined)};
    if (done) return {id, verdict: done};
    if (off) return {id, verdict: blankVerdict(titlePath, off)};
    return {
      id,
      verdict: notRun(
        titlePath,
        progress.gone.has(id) ? 'the file did not define this test when it was loaded again' : stopped,
      ),
    };
  });

  const entries = progress.incidents
    .filter(incident => incident.kind !== 'tests')
    .map((incident): Judged => ({
      id: null,
      verdict: judge(
        incident,
        blankVerdict(latestCrash(incident).blamed.entry, 'passed'),
        incident.state === 'survived',
      ),
    }));
  return [...tests, ...entries];
}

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

/** Stands for a file whose tests are unknown because it never loaded. */
export const fileNotRun = (reason: string): Verdict => notRun(['(file not run)'], reason);

export function isNotRun(verdict: Verdict): boolean {
  return verdict.status === 'pending' && (verdict.failureMessages[0]?.startsWith(NOT_RUN) ?? false);
}

export function crashDetailOf({failureDetails}: {failureDetails?: unknown[]}): CrashDetail | undefined {
  return failureDetails?.find(
    (detail): detail is CrashDetail => (detail as Partial<CrashDetail> | null)?.crash?.status === 'crashed',
  );
}

function recurrenceOf({crashes, state}: Incident): Recurrence {
  return {crashes: crashes.length, survived: state === 'survived'};
}
