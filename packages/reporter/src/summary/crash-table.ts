import type {Crash} from '#core/formats';
import {oneLine, plural} from '#core/text';
import {codeOf, type Recurrence, titlePathOf, wasCutOff} from '#core/verdicts';
import {type CrashedTest, crashesOf, labelOf, type Report, totalsOf} from '../runs/report';

const NAME_WIDTH = 80;
const HEADINGS = ['Test', 'Cause', 'Crashed again'];

/** The closing table for a terminal, or nothing for a run without a crash. */
export function crashTable(report: Report): string {
  const crashes = crashesOf(report);
  if (crashes.length === 0) return '';
  const rows = [crashes.every(wasCutOff) ? HEADINGS.slice(0, -1) : HEADINGS, ...crashes.map(cellsOf)];
  const widths = HEADINGS.map((_, column) =>
    rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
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

export function describeCount(crashes: readonly CrashedTest[]): string {
  const cutOff = crashes.filter(wasCutOff).length;
  const counts = Object.entries({crashed: crashes.length - cutOff, 'cut off': cutOff});
  return counts.flatMap(([what, count]) => (count > 0 ? `${plural(count, 'test')} ${what}` : [])).join(', ');
}

function cellsOf({file, test, crash, recurrence}: CrashedTest): string[] {
  const [path, title] = [oneLine(labelOf(file)), oneLine(titlePathOf(test).join(' › '))];
  // The end of a path says the most, and the start of a title.
  const room = Math.max(NAME_WIDTH / 2, NAME_WIDTH - title.length - 3);
  const shown = path.length > room ? `…${[...path].slice(1 - room).join('')}` : path;
  const whole = `${shown} › ${title}`;
  const name =
    whole.length > NAME_WIDTH
      ? `${[...whole.slice(0, 2 * NAME_WIDTH)].slice(0, NAME_WIDTH - 1).join('')}…`
      : whole;
  const excused =
    test.status === 'failed'
      ? ''
      : test.status === 'passed'
        ? ', so it passed'
        : test.quarantined
          ? ', quarantined'
          : ', skipped';
  return [
    name,
    oneLine(causeName(crash)),
    codeOf(crash) === 'cut-off' ? '' : recurrenceText(recurrence) + excused,
  ];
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
