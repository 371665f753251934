import {outcomeSoFar, unreportedFiles, unreportedJobs} from '#core/attempts';
import {type Death, targetOf} from '#core/causes';
import {type Finding, isNote} from '#core/findings';
import type {Crash, FileReport, RunHeader, Warn} from '#core/formats';
import {unloggedDeaths, withIdleEntries} from '#core/recovery';
import {fileFrom, findRun, readStoredRun, type StoredJob, type StoredRun} from '#core/run-folder';
import {notice} from '#core/text';
import {fileNotRun} from '#core/verdicts';
import {runFailuresOf, type Report} from './report';

export interface RunReport extends Report, Pick<RunHeader, 'runId' | 'host' | 'name' | 'commit' | 'branch'> {
  /** Under `continueFrom`, a digest of each file that differed from the commit. */
  changes?: Record<string, string>;
  /** Two commits of one tree have the same files. Known only under `continueFrom`. */
  tree?: string;
  shard?: RunHeader['shard'];
  folder: string;
}

/** The latest run in a state folder, whether it finished, was killed or is still going. */
export function readRun(dir: string, warn: Warn = notice): RunReport {
  return reportOfRun(readStoredRun(findRun(dir), warn), warn);
}

export function reportOfRun(run: StoredRun, warn: Warn): RunReport {
  const {folder, header, reported, planned, finished} = run;
  const {runId, rootDir, host, shard, name} = header;
  const jobs = unreportedJobs(run, warn);
  const end = lastSignOfLife(run, jobs);
  const stopped = run.live ? 'the run is still going' : `the run was cut off by ${cutOffBy(run)}`;

  const cutOff = unloggedDeaths(run, jobs, () => deathOf(run), new Date(end)).map(crash =>
    asCutOff(crash, run),
  );
  // Tests that --bail stopped did nothing wrong. A retry that was cut off must not hide the crash before it.
  const crashed = new Set(run.crashes.filter(({blamed}) => blamed.kind === 'tests').map(identityOf));
  const blamed =
    finished?.interruptedBy === '--bail' ? [] : cutOff.filter(crash => !crashed.has(identityOf(crash)));
  const begun = unreportedFiles({...run, crashes: [...run.crashes, ...blamed]}, jobs);
  const keys = new Set([...planned.keys(), ...reported.keys(), ...begun.keys()]);
  const files = [...keys].map((key): FileReport => {
    const file = begun.get(key);
    if (file) return outcomeSoFar(file, stopped, rootDir).report;
    const place = planned.get(key) ?? {file: '', project: ''};
    return reported.get(key) ?? fileFrom({...place, spans: []}, [fileNotRun(stopped)], [], end);
  });

  // Without the runner nothing marks the end, but a process that ends well removes its marker.
  const abrupt = planned.size > 0 || cutOff.length > 0 || run.markers.some(({pid}) => pid === run.latest.pid);
  const interrupted = run.live || (finished ? finished.interruptedBy !== undefined : abrupt);
  const whole = withIdleEntries(files, run.crashes, rootDir);
  return {
    runId,
    folder,
    host,
    shard,
    name,
    rootDir,
    commit: header.commit,
    tree: run.fingerprint?.tree,
    changes: run.fingerprint?.changes,
    branch: header.branch,
    start: Date.parse(header.at) || 0,
    end,
    interrupted,
    notes: interrupted ? [`This run is not complete: ${stopped}.`] : [],
    failures: runFailuresOf(reasonsOf(run, interrupted), interrupted ? undefined : run.exit?.status, whole),
    findings: [...run.findings, ...unreportedNotes(jobs)],
    files: whole,
  };
}

/** The runner stores these only with their file's result. */
function unreportedNotes(jobs: readonly StoredJob[]): Finding[] {
  return jobs
    .flatMap(({start, records}) => (start.purpose ? [] : records))
    .flatMap(record => (record.type === 'finding' ? record.finding : []))
    .filter(isNote);
}

function reasonsOf({latest, failures, exit, alive}: StoredRun, interrupted: boolean): string[] {
  if (!latest.tellsExit || exit || alive || interrupted) return failures;
  return [
    ...failures,
    latest.early
      ? 'Jest never reached its tests: it was killed.'
      : 'Jest was killed after its last test, before it could exit.',
  ];
}

const identityOf = ({file, project, blamed}: Crash): string => JSON.stringify([file, project, blamed.key]);
const cutOffBy = ({finished}: StoredRun): string => finished?.interruptedBy ?? "the death of Jest's process";
const deathOf = (run: StoredRun): Death => ({signal: null, exitCode: null, cutOffBy: cutOffBy(run)});

/** Nothing will run again to tell concurrent tests apart, and each of them was cut off. */
function asCutOff(crash: Crash, {live, finished}: StoredRun): Crash {
  const {blamed} = crash;
  const several = targetOf(blamed).type === 'concurrent';
  return {
    ...crash,
    ...(live && {reason: 'It was still running when this report was written'}),
    atLeast: (!live && !finished) || undefined,
    blamed: several ? {...blamed, kind: 'tests'} : blamed,
  };
}

function lastSignOfLife(
  {header, finished, exit, markers, reported, crashes, live}: StoredRun,
  jobs: readonly StoredJob[],
): number {
  const times = [
    header.at,
    finished?.at,
    exit?.at,
    ...markers.map(marker => marker.startedAt),
    ...crashes.map(crash => crash.crashedAt),
    ...jobs.map(({records}) => records.findLast(record => record.type === 'end')?.at),
  ].map(at => Date.parse(at ?? '') || 0);
  const ends = [...reported.values()].map(file => file.end);
  return [...times, ...ends].reduce((latest, time) => Math.max(latest, time), live ? Date.now() : 0);
}
