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
  const time: Tools['time'] = ms => (ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`);
  const rowFor: Tools['rowFor'] = ({file, test}, open) => {
    const line = make(
      test.message ? 'summary' : 'div',
      'row',
      make(
        'span',
        test.status.replace(' ', '-'),
        test.crash && test.status === 'failed' ? 'crashed' : test.status,
      ),
      make('span', '', test.path.join(' › ')),
      make('span', 'quiet', file.project ? `${file.project}: ${file.file}` : file.file),
      make('span', 'quiet', test.ms === undefined ? '' : time(test.ms)),
      ...(test.crash
        ? [make('span', 'quiet', `${test.crash.cause}. Crashed again: ${test.crash.recurrence}.`)]
        : []),
    );
    return test.message
      ? Object.assign(make('details', '', line, make('pre', '', test.message)), {open})
      : line;
  };

  const page = JSON.parse(byId('jest-abort-data').textContent ?? '') as Page;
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
    `${rows.length.toLocaleString()} tests in ${page.files.length.toLocaleString()} files, ${time(page.end - page.start)}, started ${new Date(page.start).toLocaleString()}`,
  );
  for (const [name, count] of counts) {
    if (count > 0 || name === 'passed' || name === 'failed')
      byId('totals').append(
        make(
          'li',
          count > 0 ? name.replace(' ', '-') : 'skipped',
          make('b', '', count.toLocaleString()),
          name,
        ),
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

  const tools = {make, byId, time, rowFor};
  timeline(page, tools, tests(rows, counts, tools));
}
