import {existsSync, writeFileSync} from 'node:fs';
import {join} from 'node:path';
import {unreportedFiles, unreportedJobs} from '#core/attempts';
import {isPhase} from '#core/causes';
import {useJest} from '#core/internals';
import {type Plan, WHOLE_FILE} from '#core/protocol';
import {continuation, describeWithheld, finishFile, rebuildFiles, isFinal} from '#core/recovery';
import {fileFrom, logRun, PLANS, readStoredRun} from '#core/run-folder';
import {notice} from '#core/text';

/** Leaves the next Jest process a plan for each file that has been started. */
export function prepareContinuation(folder: string): void {
  const run = readStoredRun(folder, notice);
  const plans = [...rebuildFiles(unreportedJobs(run, notice), run)].map(
    ([key, file]): [string, Plan | null] => {
      const {progress, plan} = continuation(file);
      // Without the runner a file cannot be taken off Jest's list, only emptied.
      const nothing: Plan = {...WHOLE_FILE, mode: 'resume', known: progress.tests, only: []};
      const crashedLoading = progress.incidents.some(
        incident => isPhase(incident.target, 'load') && isFinal(incident),
      );
      return [key, plan ?? (crashedLoading ? null : nothing)];
    },
  );
  writeFileSync(join(folder, PLANS), JSON.stringify({version: 1, plans: Object.fromEntries(plans)}));
}

/** Saves the snapshots of files that took several Jest processes, and marks the run's end. */
export function finishRun(folder: string, stoppedBy: string | undefined): void {
  const run = readStoredRun(folder, notice);
  if (run.finished) return;
  const {jest, rootDir} = run.latest;
  const interrupted = stoppedBy?.startsWith('SIG');
  if (jest && !interrupted && (run.crashes.length > 0 || existsSync(join(folder, PLANS)))) {
    useJest(jest.core);
    for (const unreported of unreportedFiles(run, unreportedJobs(run, notice)).values()) {
      const {tries, latest: file, isUnderWay} = unreported;
      if (!file || !isUnderWay) continue;
      const policy = {...file.policy, halted: stoppedBy && `the run was cut off by ${stoppedBy}`};
      const {verdicts, errors, snapshot, withheld} = finishFile(continuation(file).progress, policy, rootDir);
      if (withheld.length > 0) notice(describeWithheld(file.file, withheld));
      const tests = verdicts.map(({verdict}) => verdict);
      const report = {...fileFrom(file, tests, errors, Date.now()), snapshot};
      logRun(folder, tries.length > 0 ? {type: 'try', report, findings: []} : {type: 'file', report});
    }
  }
  logRun(folder, {type: 'finished', at: new Date().toISOString(), interruptedBy: stoppedBy});
}
