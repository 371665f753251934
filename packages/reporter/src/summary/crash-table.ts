import {codeOf} from '#core/causes';
import type {Crash} from '#core/formats';
import {FINDING_TITLES, listFindings} from '#core/messages';
import {clip, oneLine, plural} from '#core/text';
import type {Recurrence} from '#core/verdicts';
import {type CrashedTest, crashesOf, describeTotals, type Report, totalsOf, wasCutOff} from '../runs/report';

/** GitHub drops a summary over 1 MB. */
const SUMMARY_ROWS = 200;
const HEADINGS = ['Test', 'Cause', 'Crashed again'];

/** The closing table for a terminal, or nothing for a run without a crash. */
export function crashTable(report: Report): string {
  const crashes = crashesOf(report);
  if (crashes.length === 0) return '';
  const rows = [HEADINGS, ...crashes.map(cellsOf)];
  const widths = HEADINGS.map((_, column) =>
    Math.min(
      70,
      rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
    ),
  );
  const lines = rows.flatMap((row, index) => {
    const command = crashes[index - 1]?.crash.command;
    const line = row.map((text, column) => text.padEnd(widths[column] ?? 0)).join('  ');
    return [`  ${line.trimEnd()}`, ...(command ? [`    ${oneLine(command)}`] : [])];
  });
  const notRun = totalsOf(report.files)['not run'];
  return [`jest-abort: ${describeCount(crashes)}${notRun > 0 ? `, ${notRun} not run` : ''}`, ...lines].join(
    '\n',
  );
}

/** As entities, no character of a title can act as Markdown or HTML. */
const escape = (text: string): string =>
  clip(text, 500).replace(/[^\p{L}\p{N} ,;=/'"-]/gu, char =>
    char < '\u0080' ? `&#${char.charCodeAt(0)};` : char,
  );

export const failureSummary = (failures: readonly string[] = []): string =>
  failures.map(reason => `\n**The run failed.** ${escape(reason.replaceAll('\n', ' '))}\n`).join('');

/** Markdown for a GitHub Actions job summary. */
export function jobSummary(report: Report): string {
  const crashes = crashesOf(report);
  const rows = crashes.slice(0, SUMMARY_ROWS).map(crashed => {
    const {command} = crashed.crash;
    return [...cellsOf(crashed).map(escape), command ? `<code>${escape(oneLine(command))}</code>` : ''];
  });
  const table = [[...HEADINGS, 'Run it again'], ['---', '---', '---', '---'], ...rows].map(
    row => `| ${row.join(' | ')} |\n`,
  );
  const more = crashes.length > rows.length ? `\nAnd ${crashes.length - rows.length} more.\n` : '';
  const heading = crashes.length > 0 ? describeCount(crashes) : 'no crash';
  return `\n### Jest: ${heading}\n\n${describeTotals(report)}\n\n${rows.length > 0 ? table.join('') : ''}${more}${findingSummary(report)}${failureSummary(report.failures)}`;
}

function findingSummary({findings = []}: Report): string {
  const items = listFindings(findings).map(
    ({kind, text}) => `- **${FINDING_TITLES[kind]}**: ${text.split('\n').map(escape).join('<br>')}\n`,
  );
  return items.length > 0 ? `\n#### Findings\n\n${items.join('')}` : '';
}

function describeCount(crashes: readonly CrashedTest[]): string {
  const cutOff = crashes.filter(wasCutOff).length;
  const counts = Object.entries({crashed: crashes.length - cutOff, 'cut off': cutOff});
  return counts.flatMap(([what, count]) => (count > 0 ? `${plural(count, 'test')} ${what}` : [])).join(', ');
}

function cellsOf({file, test, crash, recurrence}: CrashedTest): string[] {
  const name = [
    file.project ? `${file.project}: ${file.file}` : file.file,
    ...test.ancestorTitles,
    test.title,
  ].join(' › ');
  const excused = test.status === 'failed' ? '' : test.status === 'passed' ? ', so it passed' : ', skipped';
  return [oneLine(name), oneLine(causeName(crash)), recurrenceText(recurrence) + excused];
}

export function causeName(crash: Crash): string {
  const {signal, exitCode} = crash.cause;
  const names: Record<ReturnType<typeof codeOf>, string> = {
    oom: 'out of memory',
    hang: 'hang',
    signal: signal ?? `status 0x${((exitCode ?? 0) >>> 0).toString(16).toUpperCase()}`,
    'exit-call': `exit code ${exitCode}`,
    'native-exit': `exit code ${exitCode}`,
    'uncaught-error': 'uncaught error',
    'unhandled-rejection': 'unhandled promise rejection',
    'cut-off': 'cut off',
    unknown: 'unknown',
  };
  return names[codeOf(crash)];
}

export function recurrenceText({
  crashes,
  survived,
  passedAlone,
  passedTraced,
  inconclusive,
}: Recurrence): string {
  if (survived) return 'no';
  return crashes > 1
    ? `yes (${crashes} of ${crashes + Number(passedAlone ?? false)} tries)`
    : passedTraced || inconclusive
      ? 'not known'
      : 'not tried';
}

/** The code behind a crash, in a few words. */
export function culpritName({call, allocations, origin, lead}: Crash): string | undefined {
  if (call)
    return [
      call.name,
      call.addon?.name && `in ${[call.addon.name, call.addon.version].filter(Boolean).join('@')}`,
    ]
      .filter(Boolean)
      .join(' ');
  return (
    allocations?.[0]?.via ??
    allocations?.[0]?.site ??
    (origin && `work ${lead ? 'started' : 'left'} by ${origin.test ?? origin.file}`)
  );
}
