// From a job's end to the next job, and to every test's verdict.
export {describeWithheld, finishFile} from './finishing/finish-file';
export {idleEntries, withIdleEntries} from './finishing/idle-entries';
export {NO_SNAPSHOTS} from './finishing/save-snapshots';
export {verdictsOf} from './finishing/verdicts';
export {mergeProgress} from './merge-progress';
export {isFaithful} from './trust';
export {limitReached} from './limits';
export {nextPlan} from './next-job';
export {snapshotNames} from './plan-job';
export {
  type Attempt,
  countedKeys,
  isOpen,
  latestCrash,
  NO_PROGRESS,
  type Policy,
  type Progress,
  stands,
} from './progress';
export {continuation, lostMarker, rebuildFiles, type RebuiltFile, unloggedDeaths} from './rebuild';
export {MAX_GROWTHS, recover, type Recovery} from './recover';
