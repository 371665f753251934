// Markdown for a GitHub Actions job summary.
import {appendFileSync, statSync} from 'node:fs';
import type {Verdict} from '#core/formats';
import {FINDING_TITLES, listFindings} from '#core/messages';
import {headOf} from '#core/stacks';
import {clip, messageOf, notice, oneLine, plain} from '#core/text';
import {crashDetailOf, isFlaky, titlePathOf} from '#core/verdicts';
import {shardName} from '../runs/merge';
import {
  crashesOf,
  describeTotals,
  FILE_ERROR,
  labelOf,
  messageFor,
  type Report,
  type ReportFile,
  resultOfRun,
  statusOf,
  wasCutOff,
} from '../runs/report';
import {describeCount} from './crash-table';

/** GitHub drops a step's whole summary if it is over 1 MiB. Some is left for what the step adds later. */
const MOST_BYTES = 900_000;
const MOST_ROWS = 500;

/** As entities, no character of a title can act as Markdown or HTML. */
const escape = (text: string): string =>
  clip(text, 500).replace(/[^\p{L}\p{N} ,;=/'"-]/gu, char =>
    char < '\u0080' ? `&#${char.charCodeAt(0)};` : char,
  );

/** `markdownFor` is given the bytes that are left. Outside GitHub Actions it is not called. */
export function addToJobSummary(markdownFor: (room: number) => string): void {
  const path = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (path)
      appendFileSync(path, markdownFor(MOST_BYTES - (statSync(path, {throwIfNoEntry: false})?.size ?? 0)));
  } catch (error) {
    notice(`cannot add the job summary: ${messageOf(error)}`);
  }
}

export const failureSummary = (failures: readonly string[] = []): string =>
  failures
    .slice(0, 20)
    .map(reason => `\n**The run failed.** ${escape(reason.replaceAll('\n', ' '))}\n`)
    .join('');

export function jobSummary(report: Report, room = MOST_BYTES): string {
  const crashes = crashesOf(report);
  const heading = [resultOfRun(report), crashes.length > 0 && describeCount(crashes), shardName(report.shard)]
    .filter(Boolean)
    .join(', ');
  const notes = report.notes
    .slice(0, 20)
    .map(note => `\n${escape(oneLine(note))}\n`)
    .join('');
  const head = `\n### Jest: ${heading}\n\n${describeTotals(report)}\n${notes}${failureSummary(report.failures)}`;
  const findings = listFindings(report.findings ?? []).map(
    ({kind, text}) =>
      `- **${FINDING_TITLES[kind]}**: ${text
        .split('\n')
        .map(line => escape(plain(line)))
        .join('<br>')}\n`,
  );
  const left = room - Buffer.byteLength(head);
  const tail = fitting('\n#### Findings\n\n', findings, findings.length, left / 4);
  const troubles = troublesOf(report);
  const rows = troubles.slice(0, MOST_ROWS).map(rowOf);
  return (
    head +
    fitting(
      '\n| | Test | Where | Error | Run it again |\n| --- | --- | --- | --- | --- |\n',
      rows,
      troubles.length,
      left - Buffer.byteLength(tail),
    ) +
    tail
  );
}

function fitting(heading: string, lines: readonly string[], total: number, room: number): string {
  let bytes = heading.length;
  const shown = lines.filter(line => (bytes += Buffer.byteLength(line)) <= room);
  return (
    (shown.length > 0 ? heading : '') +
    shown.join('') +
    (total > shown.length ? `\nAnd ${total - shown.length} more.\n` : '')
  );
}

interface Trouble {
  label: string;
  file: ReportFile;
  test?: Verdict;
}

/** Crashes first, then failures, then flaky tests. */
function troublesOf({files}: Report): Trouble[] {
  const all = files.flatMap(file => [
    ...(file.error === undefined ? [] : [{label: 'failed', file}]),
    ...file.tests.flatMap(test => {
      const crash = crashDetailOf(test);
      const label = crash
        ? wasCutOff(crash)
          ? 'cut off'
          : test.status === 'failed'
            ? 'crashed'
            : `crashed, ${statusOf(test)}`
        : isFlaky(test)
          ? 'flaky'
          : statusOf(test);
      return crash || label === 'flaky' || label === 'failed' ? {label, file, test} : [];
    }),
  ]);
  const rank = ({label}: Trouble): number => ['failed', 'cut off', 'flaky'].indexOf(label);
  return all.sort((a, b) => rank(a) - rank(b));
}

function rowOf({label, file, test}: Trouble): string {
  const line = test?.line ?? test?.location?.line;
  const error = test ? messageFor(test) || (test.earlierErrors?.[0] ?? '') : (file.error ?? '');
  const command = test ? (crashDetailOf(test)?.crash.command ?? test.command) : file.command;
  const cells = [
    label,
    test ? titlePathOf(test).join(' › ') : FILE_ERROR,
    labelOf(file) + (line ? `:${line}` : ''),
    headOf(error).find(text => text.trim() !== '') ?? '',
  ];
  // A command that was cut would run something else.
  const code = command && command.length <= 500 ? `<code>${escape(oneLine(command))}</code>` : '';
  return `| ${[...cells.map(cell => escape(oneLine(cell))), code].join(' | ')} |\n`;
}
