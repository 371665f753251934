// What a further try of a file knows of the crashes before it.
import {isPhase} from '../causes/target';
import type {SnapshotUse} from '../formats/schemas';
import {blamedIds, type Incident, isOpen, NO_PROGRESS, type Progress, isFinal} from './progress';

/** Its crashes stand, so that stand-ins throw them and nothing dies twice. Every other result is forgotten. */
export function inheritCrashes(earlier: Progress): Progress {
  const {tests, incidents, partialRuns, outside, overruled, abandoned} = closeIncidents(earlier);
  if (incidents.length === 0) return NO_PROGRESS;
  const crashed = blamedIds(incidents.filter(isFinal));
  const left = [...partialRuns].filter(([id]) => crashed.has(id));
  return {
    ...NO_PROGRESS,
    tests,
    incidents,
    overruled,
    abandoned,
    partialRuns: new Map(
      left.map(([id, run]) => [
        id,
        {console: run.console, snapshots: run.snapshots.map(({use, hook}) => ({use: asSaved(use), hook}))},
      ]),
    ),
    outside: {
      console: [],
      snapshots: outside.snapshots.filter(({hook}) => incidents.some(({key}) => key === hook)).map(asSaved),
    },
  };
}

const asSaved = <Use extends SnapshotUse>(use: Use): Use =>
  use.outcome === 'added' && !use.inline ? {...use, outcome: 'matched', value: undefined} : use;

/** For when no runner is there to try a crash again. */
export function closeIncidents(progress: Progress): Progress {
  const incidents = progress.incidents.map(incident =>
    isOpen(incident) && incident.state !== 'serial' && !wasOnlyCutOff(incident)
      ? {...incident, state: 'throw' as const}
      : incident,
  );
  return {
    ...progress,
    incidents,
    abandoned: progress.abandoned || (progress.tests === null && incidents.some(isFinal)),
  };
}

/** A file that was loading when Jest died elsewhere gets one more try, or all its tests would be lost. */
function wasOnlyCutOff({target, crashes}: Incident): boolean {
  return isPhase(target, 'load') && crashes.length === 1 && crashes[0].cause.kind === 'unknown';
}
