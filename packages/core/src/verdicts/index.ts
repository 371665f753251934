// How a test is known, and the verdicts that we make ourselves.
export {type Collected, fileKey, fullName, groupBy, identify} from './identity';
export {
  blankVerdict,
  countsOf,
  type CrashDetail,
  crashDetailOf,
  failedBy,
  failureSection,
  failureText,
  fileNotRun,
  isNotRun,
  type Judged,
  type Recurrence,
} from './kinds';
export {belongsTo} from './snapshot-keys';
export {forJournal, thrownOf, withPlainDetails} from './stored';
