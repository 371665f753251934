// What is stored on disk, and how to read it. This loads zod: on a green run, import only types.
export {distinctCrashes} from './distinct-crashes';
export {type Experiment, readExperiment} from './experiment';
export {findRun, findRuns, type FoundRun, NoRun, peekEnd} from './find-run';
export {lastJob} from './journal';
export {parseStored} from './parse';
export {readPlans} from './plans';
export {readCrashLog, readMarker, type Warn} from './records';
export {readJobs, readStoredRun, type StoredJob, type StoredRun} from './run-folder-reader';
export {
  type Addon,
  type Allocation,
  type Call,
  type Cause,
  type ConsoleEntry,
  type Crash,
  type FileReport,
  type JournalRecord,
  type Marker,
  markerSchema,
  type Memory,
  type Origin,
  type Phase,
  type Position,
  type RecordOf,
  type RunHeader,
  type RunRecord,
  type SnapshotFile,
  type SnapshotSummary,
  type SnapshotUse,
  type Span,
  type TestInfo,
  type Verdict,
} from './schemas';
export {encode, type Encoding, lineAt, readText} from './text-files';
export {readTimings, timingsText} from './timings';
