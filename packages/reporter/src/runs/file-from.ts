import type {FileReport, Verdict} from '#core/formats';
import {blankVerdict, failureSection, failureText} from '#core/verdicts';
import {FILE_ERROR, hasFailed, type Report, type ReportFile} from './report';

/** A file's report from verdicts alone, where Jest never built a result. `at` is the time if it never ran. */
export function fileFrom(
  {file, project, spans}: Pick<FileReport, 'file' | 'project' | 'spans'>,
  tests: Verdict[],
  thrown: readonly string[],
  at: number,
): FileReport {
  // Each start of Jest under `jest-abort run` meets a file's error again.
  const errors = [...new Set(thrown)];
  if (tests.length + errors.length === 0) errors.push('Your test suite must contain at least one test.');
  const message = [
    ...tests.filter(test => test.status === 'failed').map(failureText),
    ...errors.map(error => failureSection(FILE_ERROR, error)),
  ].join('\n');
  const error = errors.length > 0 ? errors.join('\n') : undefined;
  return {
    file,
    project,
    spans,
    start: spans[0]?.start ?? at,
    end: spans.at(-1)?.end ?? at,
    tests,
    message,
    error,
  };
}

/** A failed entry for a problem that is not a test, so that a report never looks greener than its run. */
export function failedEntry(file: string, title: string, message: string, at: number): FileReport {
  const verdict = {...blankVerdict([title], 'failed'), failureMessages: [message]};
  return fileFrom({file, project: '', spans: []}, [verdict], [], at);
}

/** Adds an entry for a failure of the run itself, for formats that have only tests. */
export function filesWithRunEntry({files, failures = [], interrupted, notes, end}: Report): ReportFile[] {
  const unexplained = interrupted && failures.length === 0 && !files.some(hasFailed);
  const reasons = unexplained ? [notes.join('\n') || 'This run is not complete.'] : failures;
  return reasons.length > 0
    ? [...files, failedEntry('(run)', '(the run failed)', reasons.join('\n\n'), end)]
    : files;
}
