// Writing a run's folder.
export {failRun, followEnding, isWatching, onExitStatus, tellsExit} from './ending';
export {attachSpans, reportOf, spansOf} from './file-report';
export {
  CRASH_LOG,
  JOURNAL_SUFFIX,
  logCrash,
  logRun,
  markerSuffix,
  newRunId,
  PLANS,
  pruneRuns,
  removeMarker,
  removeRun,
  RUN_LOG,
  uniqueName,
  warnUnwritable,
} from './files';
export {claimSupervisor, type JestRun, openEarlyRun, openJestRun, OWNER_VARIABLE, supervisedId} from './open';
export {CLEAR, JOINED} from './supervision';
