// The tries of the files that a stored run began, and that Jest never got to report.
import type {Warn} from '../formats/records';
import type {FileReport} from '../formats/schemas';
import type {Quarantine} from '../quarantine/excuse';
import {verdictsOf} from '../recovery/finishing/verdicts';
import {rebuildFiles, type RebuiltFile} from '../recovery/rebuild';
import {failuresText, fileFrom} from '../run-folder/file-report';
import {quarantineOf, readJobs, type StoredJob, type StoredRun} from '../run-folder/read';
import {fileKey} from '../text/names';
import {fileNotRun} from '../verdicts/kinds';
import {type FileOutcome, outcomeOf} from './outcome';
import type {Try} from './tries';

export interface Unreported {
  /** Those that had ended. */
  tries: Try[];
  /** From its journals: the last of `tries`, or one more. */
  latest: RebuiltFile | undefined;
  /** `latest` had not ended. */
  isUnderWay: boolean;
  quarantine: Quarantine;
}

export const unreportedJobs = ({folder, reported}: StoredRun, warn: Warn): StoredJob[] =>
  readJobs(folder, warn, start => !reported.has(fileKey(start)));

export function unreportedFiles(run: StoredRun, jobs: readonly StoredJob[]): Map<string, Unreported> {
  const rebuilt = rebuildFiles(jobs, run);
  return new Map(
    [...new Set([...run.tries.keys(), ...rebuilt.keys()])].map(key => {
      const tries = (run.tries.get(key) ?? []).map(({report, findings}, index): Try => ({
        reason: index > 0 ? 'retry' : 'first',
        report,
        findings,
      }));
      const latest = rebuilt.get(key);
      const quarantine = quarantineOf(run, (latest ?? tries[0]?.report) as FileReport);
      return [
        key,
        {tries, latest, isUnderWay: latest !== undefined && latest.retry >= tries.length, quarantine},
      ];
    }),
  );
}

/** Its outcome as far as it got. `stopped` says why its other tests did not run. */
export function outcomeSoFar(
  {tries, latest, isUnderWay, quarantine}: Unreported,
  stopped: string,
  rootDir: string,
): FileOutcome {
  const last: Try[] =
    latest && isUnderWay
      ? [
          {
            reason: tries.length > 0 ? 'retry' : 'first',
            report: reportSoFar(latest, stopped, rootDir),
            findings: [],
          },
        ]
      : [];
  const outcome = outcomeOf([...tries, ...last], {rootDir, quarantine});
  const {tests, error} = outcome.report;
  const message = failuresText(tests, error === undefined ? [] : [error]);
  return tries.length + quarantine.entries.length > 0
    ? {...outcome, report: {...outcome.report, message}}
    : outcome;
}

function reportSoFar(
  {progress, policy, ...place}: RebuiltFile,
  stopped: string,
  rootDir: string,
): FileReport {
  const verdicts = verdictsOf(progress, {...policy, halted: stopped}, rootDir).map(({verdict}) => verdict);
  const errors = progress.errors.map(({message}) => message);
  const tests = verdicts.length + errors.length === 0 && !progress.tests ? [fileNotRun(stopped)] : verdicts;
  return {...fileFrom(place, tests, errors, 0), snapshot: progress.saved ?? undefined};
}
