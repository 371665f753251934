// Writing a run's folder.
export {attachSpans, reportOf, spansOf} from './file-report';
export {
  CRASH_LOG,
  JOURNAL_SUFFIX,
  logCrash,
  logRun,
  MARKER_SUFFIX,
  newRunId,
  PLANS,
  pruneRuns,
  removeMarker,
  RUN_LOG,
  uniqueName,
  warnUnwritable,
} from './files';
export {claimSupervisor, type JestRun, openJestRun, OWNER_VARIABLE, supervisedId} from './open';
export {CLEAR, JOINED} from './supervision';
