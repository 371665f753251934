// What reaches past Jest's public interface, on any side.
export {
  checkJestVersion,
  isCircus,
  isJestCli,
  jestCore,
  jestMajor,
  moduleCache,
  requireFromJest,
  resolveFromJest,
  testWorkerPath,
  useJest,
} from './jest-packages';
export {JEST_PATHS} from './jest-paths';
export {OUTCOMES, type SnapshotState} from './snapshot-state';
export {runInBand} from './stock-runner';
export {hasBegun, isUnfinished} from './jest-stages';
export {hideFromWatcher} from './watcher';
