// Lists the tests that a history shows to be flaky, and those in quarantine.
import {existsSync} from 'node:fs';
import {FILE_ERROR} from '#core/run-folder';
import {escapePattern, groupBy, shellCommand} from '#core/system';
import {clip, fullName, oneLine, plural, UserError} from '#core/text';
import {labelOf} from '#reporter';
import {type HistoryRun, readHistory} from './format';
import {isTrouble, type TestRecord, TestsInHistory} from './tests';

export interface FlakyOptions {
  history: string;
  /** In days. */
  since: number;
  json?: boolean;
}

interface Row {
  project: string;
  file: string;
  /** Null for the file itself. */
  test: string | null;
  titlePath: string[];
  flaky: number;
  runs: number;
  /** The runs that it failed. */
  redRuns: number;
  firstSeen: {commit: string | undefined; at: string};
  quarantined: boolean;
  passesInARow: number;
  errors: Array<{message: string; count: number}>;
  suggestion: string | undefined;
}

/** This many passes in a row end a quarantine, or make one needless. */
const SETTLED = 30;
const SHOWN = {tests: 50, errors: 3};

export function flaky({history: path, since, json}: FlakyOptions): void {
  if (!existsSync(path))
    throw new UserError(`${path} does not exist. jest-abort report --history writes it.`);
  const history = readHistory(path);
  const from = new Date(Date.now() - since * 86_400_000).toISOString();
  const tests = new TestsInHistory({...history, runs: history.runs.filter(({at}) => at >= from)});
  const rows = [...tests.all.values()]
    .flatMap(test => rowOf(test, tests) ?? [])
    .sort((a, b) => b.redRuns - a.redRuns || b.flaky - a.flaky);
  const {length} = tests.runs;
  if (json) process.stdout.write(`${JSON.stringify({runs: length, tests: rows})}\n`);
  else
    process.stdout.write(
      `${rows.length > 0 ? tableOf(rows) : `No test was flaky in ${plural(length, 'run')} of the last ${plural(since, 'day')}.`}\n`,
    );
}

function rowOf(record: TestRecord, tests: TestsInHistory): Row | undefined {
  const {project, file, titlePath, events} = record;
  const flakyRuns = tests.flakyRuns(record);
  const [latest = -1, [status = ''] = []] = [...events].at(-1) ?? [];
  const quarantined = status.startsWith('quarantined') && tests.countRuns(record, latest + 1) === 0;
  if (flakyRuns.length === 0 && !quarantined) return undefined;
  const troubles = [...events].filter(([, event]) => isTrouble(event));
  const {commit, at} = tests.runs[
    flakyRuns[0] ?? troubles[0]?.[0] ?? [...events.keys()][0] ?? 0
  ] as HistoryRun;
  const redRuns = troubles.filter(([, [one]]) => one === 'failed').length;
  const passesInARow = tests.countRuns(record, (troubles.at(-1)?.[0] ?? -1) + 1);
  const errors = [...groupBy(troubles, ([, event]) => event[4])].map(([message, {length: count}]) => ({
    message,
    count,
  }));
  const test = titlePath.length > 0 ? fullName(titlePath) : null;
  const isCostly = flakyRuns.length > 1 && redRuns > 0 && passesInARow < SETTLED;
  const action = quarantined ? passesInARow >= SETTLED && 'remove' : isCostly && 'add';
  return {
    project,
    file,
    test,
    titlePath,
    flaky: flakyRuns.length,
    runs: tests.countRuns(record),
    redRuns,
    firstSeen: {commit, at},
    quarantined,
    passesInARow,
    errors: errors.sort((a, b) => b.count - a.count),
    suggestion:
      action && test !== null
        ? shellCommand([
            'npx',
            'jest-abort',
            'quarantine',
            action,
            file,
            '-t',
            `^${escapePattern(test, process.platform === 'win32')}$`,
            ...(project ? ['--project', project] : []),
          ])
        : undefined,
  };
}

function tableOf(all: readonly Row[]): string {
  const rows = all.slice(0, SHOWN.tests);
  const cells = [['test', 'flaky', 'red runs', 'first seen', 'now'], ...rows.map(cellsOf)];
  const widths = cells[0]?.map((_, column) => Math.max(...cells.map(row => row[column]?.length ?? 0))) ?? [];
  const lines = cells.flatMap((row, index) => [
    row
      .map((text, column) => text.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
    ...(rows[index - 1]?.errors
      .slice(0, SHOWN.errors)
      .map(({message, count}) => `  ${count} × ${oneLine(message)}`) ?? []),
  ]);
  const suggestions = rows.flatMap(({suggestion}) => (suggestion ? `  ${oneLine(suggestion)}` : []));
  return [
    ...lines,
    ...(all.length > rows.length ? [`and ${all.length - rows.length} more, which --json lists`] : []),
    ...(suggestions.length > 0 ? ['', 'These figures call for:', ...suggestions] : []),
  ].join('\n');
}

function cellsOf({
  project,
  file,
  test,
  flaky,
  runs,
  redRuns,
  firstSeen: {commit, at},
  quarantined,
  passesInARow: passes,
}: Row): string[] {
  const day = new Date(at).toLocaleDateString('en-US', {month: 'short', day: 'numeric', timeZone: 'UTC'});
  const now =
    passes > 0
      ? `${passes} ${passes === 1 ? 'pass' : 'passes'} in a row`
      : runs > 0
        ? 'failed in its last run'
        : 'not run';
  return [
    clip(oneLine(`${labelOf({file, project})} › ${test ?? FILE_ERROR}`), 100),
    `${flaky} of ${runs}`,
    String(redRuns),
    oneLine([commit?.slice(0, 7), day].filter(Boolean).join(', ')),
    quarantined ? `quarantined; ${now}` : now,
  ];
}
