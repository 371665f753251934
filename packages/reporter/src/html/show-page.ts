/// <reference lib="dom" />
import type {Page, Row, Tools} from './page-data';
import type {showTests} from './show-tests';
import type {showTimeline} from './show-timeline';

/** Runs in the browser. */
export function showPage(tests: typeof showTests, timeline: typeof showTimeline): void {
  const SHOWN_CRASHES = 100;
  const OPEN_CRASHES = 5;
  const byId: Tools['byId'] = id => document.getElementById(id) as HTMLElement;
  const make: Tools['make'] = (tag, className, ...children) => {
    const node = Object.assign(document.createElement(tag), {className});
    node.append(...children);
    return node;
  };
  const time: Tools['time'] = ms => {
    if (ms < 1000) return `${Math.round(ms)} ms`;
    const seconds = Math.round(ms / 1000);
    return seconds < 120
      ? `${(ms / 1000).toFixed(1)} s`
      : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  };
  const many = (count: number, noun: string): string =>
    `${count.toLocaleString()} ${noun}${count === 1 ? '' : 's'}`;

  const page = JSON.parse(byId('jest-abort-data').textContent ?? '') as Page;
  const root = page.rootDir + (page.rootDir.includes('\\') ? '\\' : '/');
  // Only in stack frames: anywhere else the path may be what the test compared.
  const shortened = (message: string): string =>
    root.length > 2 ? message.replace(/^[ |]*at .*/gm, frame => frame.replace(root, '')) : message;
  const rowFor: Tools['rowFor'] = ({file, test}, open) => {
    const {crash, status, message} = test;
    const [label, colour] = !crash
      ? [test.cutOff ? 'cut off' : status, status.replace(' ', '-')]
      : status === 'failed'
        ? ['crashed', 'crashed']
        : [status === 'passed' ? 'flaky' : status, 'flaky'];
    const line = make(
      message ? 'summary' : 'div',
      'row',
      make('span', colour, label),
      make('span', 'title', test.path.join(' › ')),
      make('span', 'quiet', file.project ? `${file.project}: ${file.file}` : file.file),
      make('span', 'quiet', test.ms === undefined ? '' : time(test.ms)),
    );
    if (crash)
      line.append(
        make(
          'span',
          'quiet',
          make('span', `cause ${colour}`, crash.cause),
          `${crash.culprit ? ` ${crash.culprit}.` : ''} Crashed again: ${crash.recurrence}`,
        ),
      );
    return message
      ? Object.assign(make('details', '', line, make('pre', '', shortened(message))), {open})
      : line;
  };

  const rows = page.files.flatMap(file => file.tests.map((test): Row => ({file, test})));
  const crashes = rows.filter(({test}) => test.crash);
  const counts = new Map(
    ['failed', 'crashed', 'not run', 'passed', 'skipped', 'todo'].map(name => [name, 0]),
  );
  for (const {test} of rows) counts.set(test.status, (counts.get(test.status) ?? 0) + 1);
  counts.set('crashed', crashes.length);

  const incomplete = counts.get('not run') || page.notes.length;
  const [verdict, colour] = counts.get('failed')
    ? ['failed', 'failed']
    : incomplete
      ? ['incomplete', 'not-run']
      : ['passed', 'passed'];
  document.title = `Test report: ${verdict}`;
  byId('verdict').append(make('span', colour, verdict));
  byId('when').append(
    `${many(rows.length, 'test')} in ${many(page.files.length, 'file')}, ${time(page.end - page.start)}, started ${new Date(page.start).toLocaleString(undefined, {dateStyle: 'medium', timeStyle: 'long'})}`,
  );
  const tools = {make, byId, time, rowFor};
  const show = tests(rows, counts, tools);
  for (const [name, count] of counts) {
    if (count === 0 && name !== 'passed' && name !== 'failed') continue;
    // Crashes are counted under their verdicts too.
    const label =
      name === 'crashed' && crashes.every(({test}) => test.status === 'failed') ? 'of them crashed' : name;
    const tile = make(
      'button',
      count > 0 ? name.replace(' ', '-') : 'skipped',
      make('b', '', count.toLocaleString()),
      ` ${label}`,
    );
    byId('totals').append(
      make('li', '', Object.assign(tile, {disabled: count === 0, onclick: () => show('', name)})),
    );
  }
  for (const note of page.notes) byId('notes').append(make('p', 'note', note));

  byId('crash-section').hidden = crashes.length === 0;
  byId('crashes').append(
    ...crashes.slice(0, SHOWN_CRASHES).map((row, index) => rowFor(row, index < OPEN_CRASHES)),
  );
  if (crashes.length > SHOWN_CRASHES)
    byId('crashes').after(
      make('p', 'quiet', `${crashes.length - SHOWN_CRASHES} more: choose "crashed" under Tests.`),
    );

  byId('finding-section').hidden = !page.findings;
  for (const {title, fails, text} of page.findings ?? [])
    byId('findings').append(
      make('div', 'finding', make('b', fails ? 'failed' : 'flaky', title), make('span', '', text)),
    );

  timeline(page, tools, file => show(file, ''));
}
