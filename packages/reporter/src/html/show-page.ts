/// <reference lib="dom" />
import type {Page, PageFile, PageTest, Row, Tools} from './page-data';
import type {rowTools} from './show-row';
import type {showSlowest} from './show-slowest';
import type {showTests} from './show-tests';
import type {showTimeline} from './show-timeline';
import type {showTotals} from './show-totals';

export interface Parts {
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
  const viewOf: Tools['viewOf'] = ({file, project}, test) => ({file, project, test: test?.path.join(' › ')});
  const tools = {make, byId, time, labelOf, viewOf};

  // Jest counts none of the first three as a test.
  const kindsOf = ({file}: PageFile, {path, status, crash, cutOff, tries}: PageTest): string[] => {
    if (/^\((?:run|missing shard|shards disagree)\)$/.test(file)) return ['run failed'];
    if (path.length === 1 && path[0] === '(file not run)') return ['file not started'];
    if (path.length === 1 && path[0] === 'Test suite failed to run') return ['file failed'];
    if (status === 'failed') return cutOff ? [status, 'cut off'] : crash ? [status, 'crashed'] : [status];
    return status === 'passed' && (crash || tries) ? [status, 'flaky'] : [status];
  };
  const page = JSON.parse(byId('jest-abort-data').textContent ?? '') as Page;
  const rows = page.files.flatMap(file =>
    file.tests.map((test): Row => ({file, test, kinds: kindsOf(file, test)})),
  );
  const rowing = parts.rowTools(page, tools);
  const counts = parts.showTotals(page, rows, tools, view => show(view));
  const show = parts.showTests(rows, counts, {...tools, ...rowing});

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
  for (const {title, fails, text} of page.findings ?? [])
    byId('findings').append(
      make('div', 'finding', make('b', fails ? 'failed' : 'flaky', title), make('span', '', text)),
    );

  parts.showTimeline(page, tools, show);
  parts.showSlowest(page, tools, show);
  if (location.hash.includes('test=')) byId('tests').parentElement?.scrollIntoView();
}
