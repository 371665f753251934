// Reads the results of the experiments, which alone may move blame away from what the marker named.
import {isSameDeath} from '../causes/cause-code';
import {hasTimedOut} from '../causes/clues';
import {blamingLead} from '../causes/leads';
import {targetOf} from '../causes/target';
import type {Crash, RecordOf} from '../formats/schemas';
import {fullName} from '../verdicts/identity';
import {gotPast, hasWaited} from './outcomes';
import {type Attempt, type Incident, latestCrash, type Progress} from './progress';
import {experimentOf} from './transitions';

const inExperiment = ({incidents}: Progress, kind: 'wait' | 'absence'): Incident[] =>
  incidents.filter(incident => incident.state === 'experiment' && experimentOf(incident) === kind);

/** A death as the experiment in its job shows it to be, if it was one. */
export function afterExperiment(progress: Progress, attempt: Attempt, death: Crash): Crash {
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
  // Any other timeout in such a job may come of our own time limit.
  if (!mixed) return attempt.serial ? {...death, timedOut: undefined} : death;
  const {blamed, running, lead = death.lead} = latestCrash(mixed);
  return {...death, blamed, running, lead, test: null, titlePath: [], location: null};
}

/** A death in some other test or hook may be that one's own, and shows nothing. */
function diedWithoutIt(incident: Incident, attempt: Attempt, death: Crash): boolean {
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

/** The crash to blame on a lead, if the job got through without that. */
export function vanishedCrash(progress: Progress, attempt: Attempt): Crash | undefined {
  const [incident] = attempt.purpose === 'absence' ? inExperiment(progress, 'absence') : [];
  const hypothesis = incident?.hypotheses.at(-1);
  if (!incident || !hypothesis) return undefined;
  const results = new Map<string, RecordOf<'result'>>();
  for (const record of attempt.records) if (record.type === 'result') results.set(record.id, record);
  // One that timed out may have needed the absent test to get as far as its fault.
  const stuck = incident.ids.some(id => hasTimedOut(results.get(id)?.verdict));
  if (stuck || !gotPast(incident, attempt, results)) return undefined;
  return {...asNew(blamingLead(hypothesis)), movedBy: 'absence', supersedes: incident.key};
}

/** Without what was decided of it under its earlier blame. */
const asNew = (crash: Crash): Crash => ({
  ...crash,
  decision: undefined,
  message: undefined,
  retried: undefined,
  onlyToTrace: undefined,
});
