/// <reference lib="dom" />
import type {Page, Show, Tools} from './page-data';

/** Runs in the browser: the slowest files, each split into loading, hooks and tests. */
export function showSlowest({files}: Page, {make, byId, time, labelOf, viewOf}: Tools, show: Show): void {
  const SHOWN = 10;
  const timed = files.flatMap(file =>
    file.ms ? {file, ms: file.ms, total: file.ms.load + file.ms.hooks + file.ms.tests} : [],
  );
  const slowest = timed.sort((a, b) => b.total - a.total).slice(0, SHOWN);
  for (const {file, ms, total} of slowest) {
    const phases = Object.entries({loading: ms.load, hooks: ms.hooks, tests: ms.tests});
    const bars = phases.map(([name, part]) => {
      const bar = make('span', name);
      bar.style.width = `${(100 * part) / (slowest[0]?.total || 1)}%`;
      return bar;
    });
    const name = Object.assign(make('button', 'link', labelOf(file)), {onclick: () => show(viewOf(file))});
    const words = phases.flatMap(([phase, part]) => [
      make('span', 'phase', make('i', phase), `${phase} ${time(part)}`),
      ' ',
    ]);
    byId('slowest').append(
      make(
        'div',
        'slow',
        name,
        make('div', '', make('div', 'phases', ...bars), make('div', 'quiet', ...words)),
        make('span', '', time(total)),
      ),
    );
  }
  byId('slowest-section').hidden = slowest.length === 0;
}
