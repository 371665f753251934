/// <reference lib="dom" />
import type {Page, Tools} from './page-data';
import type {pageRows} from './page-rows';
import type {rowTools} from './show-row';
import type {showSlowest} from './show-slowest';
import type {showTests} from './show-tests';
import type {showTimeline} from './show-timeline';
import type {showTotals} from './show-totals';

export interface Parts {
  pageRows: typeof pageRows;
  rowTools: typeof rowTools;
  showTotals: typeof showTotals;
  showTests: typeof showTests;
  showTimeline: typeof showTimeline;
  showSlowest: typeof showSlowest;
}

/** Runs in the browser. */
export function showPage(parts: Parts): void {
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
  const labelOf: Tools['labelOf'] = ({file, project}) => (project ? `${project}: ${file}` : file);
  const viewOf: Tools['viewOf'] = ({file, project}, row) => ({
    file,
    project,
    test: row?.test.path.join(' › '),
    number: row && row.number > 1 ? String(row.number) : undefined,
  });
  // A test's title can be empty.
  const hashOf: Tools['hashOf'] = view =>
    `#${new URLSearchParams(Object.entries(view).filter(([name, value]) => value || (name === 'test' && value === ''))).toString()}`;
  const show: Tools['show'] = view => showList(view);
  const linkTo: Tools['linkTo'] = (view, text, className = '') => {
    const link = Object.assign(make('a', className, text), {href: hashOf(view)});
    link.addEventListener('click', event => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      // In a frame with no address of its own, the link would lead to the page around it.
      event.preventDefault();
      show(view);
    });
    return link;
  };
  const tools = {make, byId, time, labelOf, viewOf, hashOf, show, linkTo};

  const page = JSON.parse(byId('jest-abort-data').textContent ?? '') as Page;
  const rows = parts.pageRows(page);
  const rowing = parts.rowTools(page, rows, tools);
  const counts = parts.showTotals(page, rows, tools);
  const aboutDeath = parts.showTimeline(page, rows, tools);
  const showList = parts.showTests(
    {rows, counts, findings: page.findings ?? [], aboutDeath},
    {...tools, ...rowing},
  );

  const crashes = rows.filter(({test}) => test.crash);
  byId('crash-section').hidden = crashes.length === 0;
  byId('crashes').append(
    ...crashes.slice(0, SHOWN_CRASHES).map((row, index) => rowing.rowFor(row, index < OPEN_CRASHES)),
  );
  if (crashes.length > SHOWN_CRASHES)
    byId('crashes').after(
      make('p', 'quiet', `${crashes.length - SHOWN_CRASHES} more: choose "crashed" under Tests.`),
    );

  byId('finding-section').hidden = !page.findings;
  byId('findings').append(...(page.findings ?? []).map(rowing.findingFor));
  parts.showSlowest(page, tools);
  // On a phone they would push the tests several screens down. A frame can have no width yet.
  if (matchMedia('(min-width: 1px) and (max-width: 40rem)').matches)
    document.querySelectorAll('main > details').forEach(section => section.removeAttribute('open'));
  if (location.hash.includes('file=')) byId('tests-heading').scrollIntoView();
}
