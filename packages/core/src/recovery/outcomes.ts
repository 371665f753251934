// Works out an incident's outcome from a job that ran past it.
import {isPhase} from '../causes/target';
import type {RecordOf} from '../formats/schemas';
import {type JobResult, type Incident, latestCrash, type Outcome, type Policy} from './progress';
import {awaitsTrace, experimentOf} from './transitions';
import {runsLikeStockJest, mayReplay} from './trust';

export type Results = ReadonlyMap<string, RecordOf<'result'>>;

/** Undefined if the job did not reach the test, hook or phase that crashed. */
export function incidentOutcome(
  incident: Incident,
  attempt: JobResult,
  results: Results,
  policy: Policy,
): Outcome | undefined {
  if (awaitsTrace(incident) && attempt.purpose !== 'trace') return undefined;
  if (incident.state === 'experiment') {
    if (hasWaited(incident, attempt)) return 'waited';
    if (experimentOf(incident) === 'absence' && gotPast(incident, attempt, results)) return 'missed';
  }
  const shown =
    incident.kind === 'tests'
      ? ofTests(incident, attempt, results, policy)
      : gotPast(incident, attempt, results)
        ? passed(attempt)
        : undefined;
  return shown ?? (attempt.ending.kind === 'finished' ? 'missed' : undefined);
}

export const hasWaited = ({key}: Incident, {records}: JobResult): boolean =>
  records.some(record => record.type === 'waited' && record.key === key);

const passed = ({purpose}: JobResult): Outcome => (purpose === 'trace' ? 'passed-traced' : 'passed');

function ofTests(
  incident: Incident,
  attempt: JobResult,
  results: Results,
  policy: Policy,
): Outcome | undefined {
  const ran = incident.ids.flatMap(id => results.get(id) ?? []);
  if (ran.length === 0) return undefined;
  if (ran.some(({standIn}) => standIn)) return 'threw';
  // A hook that let its tests start has survived, whatever became of them.
  if (attempt.purpose === 'trace' || incident.target.type === 'hook') return passed(attempt);
  const isUnconfirmed = !runsLikeStockJest(attempt) && mayReplay(policy);
  if (isUnconfirmed && ran.some(({verdict}) => verdict.status === 'failed')) return 'failed-alone';
  if (ran.some(({unreached}) => unreached)) return 'unreached';
  return isUnconfirmed && attempt.mode === 'resume' ? 'passed-alone' : 'passed';
}

export function gotPast(incident: Incident, attempt: JobResult, results: Results): boolean {
  const {kind, ids, target} = incident;
  const finished = attempt.ending.kind === 'finished';
  // A hook whose tests have all finished is only reached again in a replay.
  if (kind === 'entry' && latestCrash(incident).phase.endsWith('All'))
    return finished && attempt.mode !== 'resume';
  if (finished) return true;
  if (kind === 'suspects') return ids.length > 0 && ids.every(id => results.has(id));
  if (isPhase(target, 'load', 'startup')) return attempt.records.some(({type}) => type === 'tests');
  return isPhase(target, 'between') && results.size > 0 && incident.state !== 'experiment';
}
