import type {Crash, Verdict} from '../../formats/schemas';
import {crashMessage} from '../../messages/crash-message';
import {isSameDeath} from '../../verdicts/cause-code';
import {
  blankVerdict,
  type CrashDetail,
  failedBy,
  type Judged,
  notRun,
  type Recurrence,
  withExcused,
} from '../../verdicts/kinds';
import {stopReason} from '../limits';
import {hasSeen, type Incident, isExcused, latestCrash, type Policy, type Progress} from '../progress';
import {isProvisional, mayReplay} from '../trust';

/** Exactly one verdict for every known test, in source order, then the extra entries. */
export function verdictsOf(progress: Progress, policy: Policy, rootDir: string): Judged[] {
  const blaming = new Map<string, Incident>();
  for (const incident of progress.incidents) {
    if (incident.kind !== 'tests') continue;
    for (const id of incident.ids)
      if (!blaming.has(id) || !isExcused(incident, policy)) blaming.set(id, incident);
  }
  const judge = (incident: Incident, base: Verdict, ran: boolean): Verdict => {
    const shown = crashToShow(incident);
    // A traced try's time is mostly that of tracing.
    const crash = shown.traced ? {...shown, durationMs: incident.crashes[0].durationMs} : shown;
    const recurrence = recurrenceOf(incident);
    const message = crashMessage(crash, recurrence, rootDir, incident.crashes[0]);
    const detail: CrashDetail = {
      message,
      crash,
      recurrence,
      jobs: incident.crashes.flatMap(({job}) => job ?? []),
    };
    if (crash.decision !== 'skip' && ran && isExcused(incident, policy)) return withExcused(detail, base);
    const verdict = crashVerdict(detail, base);
    return verdict.status === 'failed'
      ? {...verdict, invocations: incident.crashes.length + (ran ? 1 : 0)}
      : verdict;
  };

  const stopped = stopReason(progress, policy) ?? 'the run ended first';
  const tests = (progress.tests ?? []).map(({id, titlePath, off}): Judged => {
    const result = progress.finished.get(id);
    // A provisional failure is dropped, because the replay that would have confirmed it never ran.
    const done = result && isProvisional(result) && mayReplay(policy) ? undefined : result?.verdict;
    const incident = blaming.get(id);
    // A hook's excused crash gives no verdict to a test under it that never ran.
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
  const isCutShort = progress.partlyListed && (progress.incidents.length > 0 || tests.length === 0);
  const rest = notRun(['(the rest of the file)'], "jest-abort cannot list a file's tests in this Jest");
  return [...tests, ...entries, ...(isCutShort ? [{id: null, verdict: rest}] : [])];
}

/** The test fails, unless a plugin has skipped it. */
export const crashVerdict = (detail: CrashDetail, base: Verdict): Verdict =>
  detail.crash.decision === 'skip'
    ? {...base, status: 'pending', failureDetails: [detail]}
    : failedBy(detail, base);

function recurrenceOf(incident: Incident): Recurrence {
  const {crashes, state, kind, history} = incident;
  const tracedPass = hasSeen(incident, 'passed-traced');
  // A traced try that died after the tests before it shows that tracing does not hide the crash.
  const passedAlone =
    hasSeen(incident, 'passed-alone') ||
    (tracedPass &&
      kind === 'tests' &&
      crashes.some(({traced, resumed}) => traced && !resumed) &&
      !crashes.some(({resumed}) => resumed));
  const {outcome} = history.at(-1) ?? {};
  return {
    crashes: crashes.length,
    survived: state === 'survived',
    ...(passedAlone && {passedAlone}),
    ...(tracedPass && !passedAlone && {passedTraced: true}),
    ...((outcome === 'unreached' || outcome === 'failed-alone') && {inconclusive: true}),
    ...(kind === 'suspects' && history.some(step => step.state === 'serial') && {serial: true}),
    ...(hasSeen(incident, 'waited') && {waited: true}),
  };
}

/** The latest crash, unless that was in a resumed worker and differs from one that followed the earlier tests. */
function crashToShow(incident: Incident): Crash {
  const latest = latestCrash(incident);
  const inOrder = incident.crashes.findLast(({resumed, blamed}) => !resumed && blamed.key === incident.key);
  if (!inOrder || (isSameDeath(inOrder, latest) && inOrder.phase === latest.phase)) return latest;
  return latest.resumed ? {...inOrder, decision: latest.decision, quarantined: latest.quarantined} : latest;
}
