/// <reference lib="dom" />
import type {PageFile, PageFinding, Row, RowTools, Tools, View} from './page-data';
import type {AboutDeath} from './show-timeline';

interface Content {
  rows: readonly Row[];
  counts: ReadonlyMap<string, number>;
  findings: readonly PageFinding[];
  aboutDeath: AboutDeath;
}

/** Runs in the browser. Draws a page of rows at a time, to stay quick. */
export function showTests(
  {rows, counts, findings, aboutDeath}: Content,
  tools: Tools & RowTools,
): Tools['show'] {
  const PAGE = 200;
  const {make, byId, time, labelOf, viewOf, hashOf, linkTo, rowFor, findingFor, textOf} = tools;
  const [search, group, sort] = ['search', 'group', 'sort'].map(byId) as [
    HTMLInputElement,
    HTMLInputElement,
    HTMLInputElement,
  ];
  const filter = byId('filter') as HTMLSelectElement;
  const list = byId('tests');
  const ORDER = ['crashed', 'failed', 'quarantined', 'flaky', 'not run', 'file not started'];
  // What fails comes first, and of that what is new.
  const rank = ({test, kinds}: Row): number => {
    const place = ORDER.findIndex(kind => kinds.includes(kind));
    if (test.status === 'failed') return place + (test.history && test.history !== 'new' ? 2 : 0);
    return 4 + (place < 0 ? ORDER.length : place);
  };
  const ranked = rows
    .map(row => ({row, place: rank(row)}))
    .sort((a, b) => a.place - b.place)
    .map(({row}) => row);
  let texts: string[] | undefined;
  let view: View = {};
  let matching = ranked;
  let shown = 0;

  const msOf = ({tests}: PageFile): number => tests.reduce((sum, {ms = 0}) => sum + ms, 0);
  const arranged = (found: Row[]): Row[] => {
    if (view.sort) found.sort((a, b) => (b.test.ms ?? -1) - (a.test.ms ?? -1));
    if (!view.group) return found;
    const byFile = new Map(found.map(({file}) => [file, [] as Row[]]));
    for (const row of found) byFile.get(row.file)?.push(row);
    const files = [...byFile].map(([file, ofFile]) => ({ms: view.sort ? msOf(file) : 0, ofFile}));
    return files.sort((a, b) => b.ms - a.ms).flatMap(({ofFile}) => ofFile);
  };
  const extend = (): void => {
    for (const end = Math.min(shown + PAGE, matching.length); shown < end; shown++) {
      const row = matching[shown] as Row;
      if (view.group && row.file !== matching[shown - 1]?.file)
        list.append(
          make(
            'h3',
            'file',
            linkTo(viewOf(row.file), labelOf(row.file)),
            make('span', 'quiet', ` ${time(msOf(row.file))}`),
          ),
        );
      list.append(rowFor(row, view.test !== undefined));
    }
    byId('more').hidden = shown >= matching.length;
    byId('count').textContent =
      matching.length === 0
        ? 'No test matches'
        : `${shown.toLocaleString()} of ${matching.length.toLocaleString()} shown`;
  };
  const draw = (): void => {
    const words = (view.q ?? '').toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length > 0) texts ??= ranked.map(row => textOf(row).toLowerCase());
    const isFile = ({file, project}: Pick<PageFile, 'file' | 'project'>): boolean =>
      file === view.file && project === (view.project ?? '');
    const isChosen = ({file, test, number}: Row): boolean =>
      view.file === undefined ||
      (isFile(file) &&
        (view.test === undefined ||
          (view.test === test.path.join(' › ') && number === Number(view.number ?? 1))));
    const found = findings.filter(({title, text, about = []}) =>
      words.length > 0
        ? words.every(word => `${title} ${text}`.toLowerCase().includes(word))
        : view.test === undefined && about.some(isFile),
    );
    matching = arranged(
      ranked.filter(
        (row, index) =>
          (!view.show || row.kinds.includes(view.show)) &&
          isChosen(row) &&
          words.every(word => texts?.[index]?.includes(word)),
      ),
    );
    byId('about').replaceChildren(...(view.death ? aboutDeath(view.death) : []));
    byId('about').hidden = !view.death;
    byId('found').replaceChildren(...found.map(findingFor));
    byId('clear').hidden = hashOf(view) === '#';
    list.replaceChildren();
    shown = 0;
    extend();
  };
  const setControls = (): void => {
    const {q = '', file, project = '', test = '', show = ''} = view;
    search.value = file === undefined ? q : `${labelOf({file, project})} ${test}`.trim();
    [filter.value, group.checked, sort.checked] = [show, Boolean(view.group), Boolean(view.sort)];
  };
  const change = (to: View, how: 'pushState' | 'replaceState' = 'pushState'): void => {
    const isSame = hashOf(to) === hashOf(view);
    view = to;
    try {
      history[isSame ? 'replaceState' : how](null, '', hashOf(view));
    } catch {
      // A sandboxed frame has no history, and a browser limits how often it changes.
    }
    draw();
  };
  const readUrl = (): void => {
    view = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
    if (!counts.get(view.show ?? '')) view.show = undefined;
    setControls();
    draw();
  };
  const goToList = (): void => {
    byId('tests-heading').focus({preventScroll: true});
    byId('tests-heading').scrollIntoView();
  };

  filter.append(new Option('all', ''));
  for (const [name, count] of counts)
    if (count > 0) filter.append(new Option(`${name} (${count.toLocaleString()})`, name));
  // The search box shows a chosen file's name. Once that is edited, it is an ordinary search, and one step for Back.
  search.addEventListener('input', () =>
    change(
      {show: view.show, group: view.group, sort: view.sort, q: search.value},
      view.q === undefined ? 'pushState' : 'replaceState',
    ),
  );
  byId('clear').addEventListener('click', () => (change({}), setControls(), goToList()));
  filter.addEventListener('change', () => change({...view, show: filter.value}));
  group.addEventListener('change', () => change({...view, group: group.checked ? 'file' : undefined}));
  sort.addEventListener('change', () => change({...view, sort: sort.checked ? 'duration' : undefined}));
  byId('more').addEventListener('click', extend);
  document.addEventListener('keydown', event => {
    if (event.key !== '/' || event.ctrlKey || event.metaKey || event.target === search) return;
    event.preventDefault();
    search.focus();
  });
  // The browser itself puts the scroll position back.
  addEventListener('popstate', readUrl);
  readUrl();
  return to => {
    change({group: view.group, sort: view.sort, ...to});
    setControls();
    goToList();
  };
}
