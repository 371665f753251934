/// <reference lib="dom" />
import type {Page, Tools} from './page-data';

/** Runs in the browser: the dearest imports and hooks, and the slowest files with their phases. */
export function showSlowest(page: Page, {make, byId, time, labelOf, viewOf, linkTo}: Tools): void {
  const SHOWN = 10;
  const timed = page.files.flatMap(file => {
    const {load = 0, hooks = 0, tests = 0} = file.ms ?? {};
    const measured = load + hooks + tests;
    const isBroken = file.spans.some(({died, wasRetried}) => died || wasRetried);
    const all = file.spans.reduce((sum, {start, end}) => sum + end - start, 0);
    const lost = isBroken ? Math.max(0, all - measured) : 0;
    const phases: Array<[name: string, words: string, ms: number]> = file.ms
      ? [
          ['loading', 'loading', load],
          ['hooks', 'hooks', hooks],
          ['tests', 'tests', tests],
        ]
      : [];
    if (lost > 0) phases.push(['lost', 'crashed, hung, cut off or retried', lost]);
    return file.kept || phases.length === 0 ? [] : {file, phases, total: measured + lost};
  });
  const slowest = timed.sort((a, b) => b.total - a.total).slice(0, SHOWN);
  for (const {file, phases, total} of slowest) {
    const bars = phases.map(([name, , part]) => {
      const bar = make('span', name);
      bar.style.width = `${(100 * part) / (slowest[0]?.total || 1)}%`;
      return bar;
    });
    const words = phases.flatMap(([name, text, part]) => [
      make('span', 'phase', make('i', name), `${text} ${time(part)}`),
      ' ',
    ]);
    const chart = make('div', '', make('div', 'phases', ...bars), make('div', 'quiet', ...words));
    byId('slowest').append(
      make('div', 'slow', linkTo(viewOf(file), labelOf(file)), chart, make('span', '', time(total))),
    );
  }
  byId('shares').append(page.time?.shares ?? '', ' ', linkTo({sort: 'duration'}, 'Slowest tests'));
  for (const item of page.time?.items ?? [])
    byId('dearest').append(make('div', '', item.text, ' ', linkTo(viewOf(item), labelOf(item), 'quiet')));
  byId('slowest-section').hidden = slowest.length === 0;
}
