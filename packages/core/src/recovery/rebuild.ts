// Replays a stored run's journals through recovery, for files that Jest never got to report.
import {attribute} from '../causes/blame';
import {markerWithoutTest} from '../causes/evidence';
import type {Death} from '../causes/explain-death';
import type {Crash, Marker, RecordOf, Span} from '../formats/schemas';
import {isSideJob, type Plan} from '../protocol/plan';
import type {StoredJob, StoredRun} from '../run-folder/read';
import {groupBy} from '../system/group-by';
import {fileKey} from '../text/names';
import {closeIncidents, inheritCrashes} from './inherit';
import {nextPlan} from './next-job';
import {type JobResult, NO_PROGRESS, type Policy, type Progress} from './progress';
import {recover} from './recover';

export interface RebuiltFile {
  file: string;
  project: string;
  progress: Progress;
  policy: Policy;
  /** Which retry the journals end in, or 0. `progress` and `spans` are of that try. */
  retry: number;
  spans: Span[];
}

/** The deaths that no process survived to log: jobs with neither an `end` record nor a crash. */
export function unloggedDeaths(
  run: StoredRun,
  jobs: readonly StoredJob[],
  deathOf: (pid: number) => Death,
  at: Date,
): Crash[] {
  const logged = new Set(
    [...run.crashes, ...run.cutOff, ...run.uncounted.map(({crash}) => crash)].map(crash => crash.job),
  );
  return jobs.flatMap(job => {
    const {start, records, worker} = job;
    const marker = run.markers.find(({job}) => job === start.job) ?? lostMarker(run, job);
    if (logged.has(start.job) || endOf(job) || isSideJob(start.purpose) || marker.status === 'idle')
      return [];
    return {...attribute({marker, records, death: deathOf(worker.pid), at}), rootDir: run.header.rootDir};
  });
}

export function rebuildFiles(
  jobs: readonly StoredJob[],
  {
    crashes,
    uncounted,
    cutOff = [],
  }: Pick<StoredRun, 'crashes' | 'uncounted'> & Partial<Pick<StoredRun, 'cutOff'>>,
): Map<string, RebuiltFile> {
  const crashOf = new Map(
    [...uncounted.map(({crash}) => crash), ...crashes].map(crash => [crash.job, crash]),
  );
  const standingOf = new Map(
    uncounted.map(({crash, standing}) => [
      crash.job,
      standing === 'doubted' ? ('unconfirmed' as const) : standing,
    ]),
  );
  const runsAgain = new Set(cutOff.map(({job}) => job));
  const rebuilt = new Map<string, RebuiltFile>();
  for (const [key, ofFile] of groupBy(
    jobs.filter(job => !endOf(job)?.moved && !isSideJob(job.start.purpose)),
    job => fileKey(job.start),
  )) {
    // The journals show which tries were made, so no limit applies here.
    const policy: Policy = {
      resume: 'remaining',
      crashRetries: Infinity,
      reloads: Infinity,
      flakyCrashes: ofFile.some(({start}) => crashOf.get(start.job)?.mayPass) ? 'pass' : 'fail',
      maxCrashesPerFile: Infinity,
      coverage: false,
    };
    let progress = NO_PROGRESS;
    let [retry, spans]: [number, Span[]] = [0, []];
    for (const job of ofFile) {
      const {start, records, worker} = job;
      if (start.retry && start.retry > retry)
        [progress, retry, spans] = [inheritCrashes(progress), start.retry, []];
      const end = endOf(job);
      const crash = end ? undefined : crashOf.get(start.job);
      const ending: JobResult['ending'] = crash
        ? {kind: 'died', crash, standing: standingOf.get(start.job) ?? 'crash'}
        : runsAgain.has(start.job)
          ? {kind: 'moved'}
          : end?.error === undefined
            ? {kind: 'finished'}
            : {kind: 'threw', message: end.error};
      ({progress} = recover(
        progress,
        {mode: start.mode, serial: start.serial, purpose: start.purpose, records, ending},
        policy,
      ));
      const [from, to] = [start.at, crash?.crashedAt ?? end?.at ?? start.at].map(Date.parse);
      spans.push({
        workerId: worker.workerId,
        start: from || 0,
        end: to || from || 0,
        died: crash !== undefined,
        job: crash && start.job,
      });
    }
    const {file, project} = (ofFile[0] as StoredJob).start;
    // A job may have been only a share of its file, so what it left out is still to do.
    rebuilt.set(key, {file, project, progress: {...progress, gone: new Set()}, policy, retry, spans});
  }
  return rebuilt;
}

/** Where a new Jest process continues a file: without its finished tests, and without those that crashed. */
export function continuation({progress: rebuilt, policy}: RebuiltFile): {
  progress: Progress;
  plan: Plan | null;
} {
  const progress = closeIncidents(rebuilt);
  return {progress, plan: nextPlan(progress, policy)};
}

function endOf({records}: StoredJob): RecordOf<'end'> | undefined {
  return records.findLast(record => record.type === 'end');
}

/** A substitute for a job's marker that is gone or cannot be read. */
export function lostMarker({header}: StoredRun, {start, worker}: StoredJob): Marker {
  const {file, project, job, at} = start;
  const {pid, workerId} = worker;
  return markerWithoutTest({
    runId: header.runId,
    file,
    project,
    job,
    phase: 'unknown',
    startedAt: at,
    pid,
    workerId,
  });
}
