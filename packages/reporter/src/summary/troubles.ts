// The tests and files that a summary names.
import type {Verdict} from '#core/formats';
import {FILE_ERROR} from '#core/run-folder';
import {gistOf} from '#core/stacks';
import {clip, oneLine, plain} from '#core/text';
import {crashDetailOf, isFlaky, titlePathOf, wasCutOff} from '#core/verdicts';
import {HISTORY_WORDS, labelOf, messageFor, type Report, type ReportFile, statusOf} from '../runs/report';

export interface Trouble {
  label: string;
  /** It fails the run. */
  fails: boolean;
  file: ReportFile;
  name: string;
  /** The file, and the line that failed. */
  where: string;
  error: string;
  command: string | undefined;
  history: Verdict['history'];
}

const ORDER = ['crashed', 'failed', 'cut off', 'quarantined', 'flaky'];

/** What fails the run comes first, and of that what is new. */
export function troublesOf({files}: Report): Trouble[] {
  const all = files.flatMap((file): Trouble[] => {
    const place = (error: string, line?: number): Pick<Trouble, 'file' | 'where' | 'error'> => {
      const at = failingLine(error, file.file) ?? line;
      return {file, error, where: labelOf(file) + (at ? `:${at}` : '')};
    };
    const ofTests = file.tests.flatMap(test => {
      const label = labelFor(test);
      if (!label) return [];
      const command = crashDetailOf(test)?.crash.command ?? test.command;
      const error = messageFor(test) || (test.earlierErrors?.[0] ?? '');
      const name = titlePathOf(test).join(' › ');
      return {
        label,
        fails: test.status === 'failed',
        name,
        command,
        history: test.history,
        ...place(error, test.line ?? test.location?.line),
      };
    });
    const {error, command, history} = file;
    return error === undefined
      ? ofTests
      : [{label: 'failed', fails: true, name: FILE_ERROR, command, history, ...place(error)}, ...ofTests];
  });
  const rank = ({fails, history = 'new', label}: Trouble): number =>
    (fails ? Object.keys(HISTORY_WORDS).indexOf(history) : 9) * 10 + ORDER.indexOf(label);
  return all.sort((a, b) => rank(a) - rank(b));
}

function labelFor(test: Verdict): string | undefined {
  const [crash, status] = [crashDetailOf(test), statusOf(test)];
  if (status === 'quarantined') return test.quarantined?.error === undefined ? undefined : status;
  if (crash) return wasCutOff(crash) ? 'cut off' : status === 'failed' ? 'crashed' : `crashed, ${status}`;
  return isFlaky(test) ? 'flaky' : status === 'failed' ? status : undefined;
}

/** The innermost line of the test file in an error's stack. The root that it ran under may be another machine's. */
function failingLine(error: string, file: string): number | undefined {
  const name = file.replace(/.*\//, '');
  for (const [, path = '', line] of plain(error).matchAll(/^[ |]*at (?:.*? \()?(.+?):(\d+):\d+\)?$/gm))
    if (path.replace(/.*[\\/]/, '') === name) return Number(line);
  return undefined;
}

/** For a terminal. */
export function listTroubles(heading: string, troubles: readonly Trouble[], most = 20): string {
  const lines = troubles
    .slice(0, most)
    .flatMap(({where, name, error, history}) => [
      `  ${oneLine(`${history ? `[${HISTORY_WORDS[history]}] ` : ''}${where} › ${clip(name, 200)}`)}`,
      `    ${oneLine(gistOf(error))}`,
    ]);
  const more = troubles.length > most ? [`  and ${troubles.length - most} more`] : [];
  return troubles.length > 0 ? [heading, ...lines, ...more].join('\n') : '';
}
