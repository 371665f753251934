import type {FileReport, Verdict} from '#core/formats';
import {FILE_ERROR} from './report';

/** A file's report from verdicts alone, where Jest never built a result. `at` dates one that never ran. */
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
    ...errors.map(error => section(FILE_ERROR, error)),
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

/** Laid out as in Jest's `message` for a file. */
export function failureText({ancestorTitles, title, failureMessages}: Verdict): string {
  return section([...ancestorTitles, title].join(' › '), failureMessages.join('\n\n'));
}

const section = (title: string, text: string): string =>
  `  ● ${title}\n\n${text.replace(/^(?=.)/gm, '    ')}\n`;
