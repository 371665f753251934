/// <reference lib="dom" />
import type {Page, Row, Tools} from './page-data';

/** Runs in the browser: the headline and the tiles. Returns how many rows each filter has. */
export function showTotals(
  page: Page,
  rows: readonly Row[],
  {make, byId, time, show}: Tools,
): Map<string, number> {
  const many = (count: number, noun: string): string => `${noun}${count === 1 ? '' : 's'}`;
  // Those that begin with "of them" are part of the status before them.
  const tiles: Array<[kind: string, colour: string, label?: (count: number) => string]> = [
    ['failed', 'failed'],
    ['crashed', 'crashed', () => 'of them crashed'],
    ['cut off', 'failed', () => 'of them cut off'],
    ['file failed', 'failed', count => `of them ${count === 1 ? 'a whole file' : 'whole files'}`],
    ['run failed', 'failed', () => 'of them the run itself'],
    ['quarantined', 'quarantined'],
    ['not run', 'not-run'],
    ['passed', 'passed'],
    ['flaky', 'flaky', () => 'of them flaky'],
    ['skipped', 'skipped'],
    ['todo', 'todo'],
    ['file not started', 'not-run', count => `${many(count, 'file')} not started`],
  ];
  const counts = new Map(tiles.map(([kind]) => [kind, 0]));
  for (const {kinds} of rows) for (const kind of kinds) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  const sum = (...kinds: string[]): number =>
    kinds.reduce((total, kind) => total + (counts.get(kind) ?? 0), 0);

  const [verdict, colour] = sum('failed')
    ? ['failed', 'failed']
    : sum('not run', 'file not started') || (page.notes.length > 0 && !page.whole)
      ? ['incomplete', 'not-run']
      : ['passed', 'passed'];
  document.title = `Test report: ${verdict}`;
  byId('verdict').append(make('span', colour, verdict));
  const tests = rows.filter(({test}) => !test.entry).length;
  const files = page.files.length - sum('run failed');
  const kept = page.files.filter(file => file.kept).length;
  const started = new Date(page.start).toLocaleString(undefined, {dateStyle: 'medium', timeStyle: 'long'});
  byId('when').append(
    `${tests.toLocaleString()} ${many(tests, 'test')} in ${files.toLocaleString()} ${many(files, 'file')}`,
    `${kept > 0 ? ` (${kept.toLocaleString()} kept from an earlier run)` : ''}, ${time(page.end - page.start)}, started ${started}`,
  );
  for (const [kind, tint, label] of tiles) {
    const count = sum(kind);
    if (count === 0 && kind !== 'passed' && kind !== 'failed') continue;
    const text = label?.(count) ?? kind;
    const tile = make(
      'button',
      count > 0 ? tint : 'skipped',
      make('b', '', count.toLocaleString()),
      ` ${text}`,
    );
    Object.assign(tile, {disabled: count === 0, onclick: () => show({show: kind})});
    byId('totals').append(make('li', text.startsWith('of them') ? 'part' : '', tile));
  }
  for (const note of page.notes) byId('notes').append(make('p', 'note', note));
  return counts;
}
