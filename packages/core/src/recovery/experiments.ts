// Reads the results of the experiments, which alone may move blame away from what the marker named.
import {hasTimedOut} from '../causes/clues';
import {blamingLead} from '../causes/leads';
import {targetOf} from '../causes/target';
import type {Crash, RecordOf} from '../formats/schemas';
import {fullName} from '../text/names';
import {isSameDeath} from '../verdicts/cause-code';
import {gotPast, hasWaited} from './outcomes';
import {type Incident, type JobResult, latestCrash, type Progress} from './progress';
import {experimentOf} from './transitions';

const inExperiment = ({incidents}: Progress, kind: 'wait' | 'absence'): Incident[] =>
  incidents.filter(incident => incident.state === 'experiment' && experimentOf(incident) === kind);

/** Reinterprets a death in the light of its job's experiment, if there was one. */
export function afterExperiment(progress: Progress, attempt: JobResult, death: Crash): Crash {
  const cleared = inExperiment(progress, 'wait').find(incident => diedWithoutIt(incident, attempt, death));
  const hypothesis = cleared?.hypotheses.at(-1);
  if (cleared && hypothesis) {
    const {job, pid, workerId, crashedAt} = death;
    const moved = blamingLead(hypothesis, cleared.crashes[0].test);
    return {...asNew(moved), job, pid, workerId, crashedAt, movedBy: 'wait', supersedes: cleared.key};
  }
  // A suspect that timed out was still running, so the tests were not one at a time after all.
  const mixed = progress.incidents.find(
    ({state, target, crashes}) =>
      state === 'serial' &&
      target.type === 'concurrent' &&
      death.running.some(({id}) => target.ids.includes(id)) &&
      latestCrash({crashes}).blamed.tests.some(({titlePath}) =>
        death.timedOut?.includes(fullName(titlePath)),
      ),
  );
  // Any other timeout in such a job may be caused by our own `timeLimit`.
  if (!mixed) return attempt.serial ? {...death, timedOut: undefined} : death;
  const {blamed, running, lead = death.lead} = latestCrash(mixed);
  return {...death, blamed, running, lead, test: null, titlePath: [], location: null};
}

/**
 * Whether a `wait` experiment clears the test or hook that was blamed.
 * Example: a wait replaces test b. If the worker dies in the same way before that wait is over, b is cleared.
 * If it dies in test a, that may be a's own crash, and proves nothing.
 */
function diedWithoutIt(incident: Incident, attempt: JobResult, death: Crash): boolean {
  const {type} = targetOf(death.blamed);
  const inItsPlace =
    death.blamed.key === incident.key ||
    (type !== 'unknown' && death.blamed.tests.length === 0 && type !== 'hook');
  return (
    inItsPlace &&
    death.phase !== 'startup' &&
    attempt.standIns?.some(({wait}) => wait?.key === incident.key) === true &&
    !hasWaited(incident, attempt) &&
    isSameDeath(death, incident.hypotheses.at(-1) ?? death)
  );
}

/** The crash to blame on a lead, if an `absence` experiment left the lead out and the worker survived. */
export function crashConfirmedByAbsence(progress: Progress, attempt: JobResult): Crash | undefined {
  const [incident] = attempt.purpose === 'absence' ? inExperiment(progress, 'absence') : [];
  const hypothesis = incident?.hypotheses.at(-1);
  if (!incident || !hypothesis) return undefined;
  const results = new Map<string, RecordOf<'result'>>();
  for (const record of attempt.records) if (record.type === 'result') results.set(record.id, record);
  // A test that timed out may have needed the absent test in order to reach its own crash.
  const stuck = incident.ids.some(id => hasTimedOut(results.get(id)?.verdict));
  if (stuck || !gotPast(incident, attempt, results)) return undefined;
  return {...asNew(blamingLead(hypothesis)), movedBy: 'absence', supersedes: incident.key};
}

/** Clears what was decided about a crash before its blame moved. */
const asNew = (crash: Crash): Crash => ({
  ...crash,
  decision: undefined,
  quarantined: undefined,
  message: undefined,
  retried: undefined,
  onlyToTrace: undefined,
});
