import {hasFailed} from '#core/attempts';
import {fileFrom} from '#core/run-folder';
import {blankVerdict} from '#core/verdicts';
import type {Report, ReportFile} from './report';

/** A failed entry for a problem that is not a test, so that a report never looks greener than its run. */
export function failedEntry(file: string, title: string, message: string, at: number): ReportFile {
  const verdict = {...blankVerdict([title], 'failed'), failureMessages: [message]};
  return {...fileFrom({file, project: '', spans: []}, [verdict], [], at), isOfRun: true};
}

/** Adds an entry for a failure of the run itself, for formats that have only tests. */
export function filesWithRunEntry({files, failures = [], interrupted, notes, end}: Report): ReportFile[] {
  const unexplained = interrupted && failures.length === 0 && !files.some(hasFailed);
  const reasons = unexplained ? [notes.join('\n') || 'This run is not complete.'] : failures;
  return reasons.length > 0
    ? [...files, failedEntry('(run)', '(the run failed)', reasons.join('\n\n'), end)]
    : files;
}
