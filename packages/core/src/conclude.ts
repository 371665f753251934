import {stackOf} from './errors';
import type {Crash, SnapshotSummary} from './formats';
import {stopReason} from './plan';
import {type Incident, NO_PROGRESS, type Policy, type Progress} from './progress';
import {NO_SNAPSHOTS, saveSnapshots} from './snapshots';
import {fileNotRun} from './verdict-kinds';
import {type Judged, verdictsOf} from './verdicts';

export interface Conclusion {
  verdicts: Judged[];
  snapshot: SnapshotSummary;
  errors: string[];
}

/** Ends a file that took several jobs: gives its verdicts and saves its snapshots. */
export function concludeFile(progress: Progress, policy: Policy, rootDir: string): Conclusion {
  const verdicts = verdictsOf(progress, policy, rootDir);
  const errors = [...progress.errors];
  let snapshot = NO_SNAPSHOTS;
  try {
    snapshot = saveSnapshots(progress, verdicts);
  } catch (error) {
    errors.push(stackOf(error));
  }
  if (verdicts.length === 0 && errors.length === 0 && !progress.tests) {
    verdicts.push({id: null, verdict: fileNotRun(stopReason(progress, policy) ?? 'the run ended first')});
  }
  return {verdicts, snapshot, errors};
}

/** The extra entries for deaths that came after a file had handed in its result. */
export function idleEntries(crashes: readonly Crash[], rootDir: string): Judged[] {
  const incidents = crashes.map((crash): Incident => ({
    key: 'idle',
    kind: 'entry',
    ids: [],
    crashes: [crash],
    state: 'final',
  }));
  const policy: Policy = {
    resume: 'off',
    retries: 0,
    reloads: 0,
    flaky: 'fail',
    maxCrashesPerFile: Infinity,
    coverage: false,
  };
  return verdictsOf({...NO_PROGRESS, incidents}, policy, rootDir);
}
