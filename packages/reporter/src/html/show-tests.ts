/// <reference lib="dom" />
import type {PageFile, Row, RowTools, Show, Tools, View} from './page-data';

/** Runs in the browser. Draws a page of rows at a time, to stay quick. */
export function showTests(
  rows: readonly Row[],
  counts: ReadonlyMap<string, number>,
  tools: Tools & RowTools,
): Show {
  const PAGE = 200;
  const {make, byId, time, labelOf, rowFor, textOf} = tools;
  const [search, group, sort] = ['search', 'group', 'sort'].map(byId) as [
    HTMLInputElement,
    HTMLInputElement,
    HTMLInputElement,
  ];
  const filter = byId('filter') as HTMLSelectElement;
  const list = byId('tests');
  const rank = ({test}: Row): number =>
    test.crash ? 0 : test.status === 'failed' ? 1 : test.tries ? 2 : test.status === 'not run' ? 3 : 4;
  const ranked = [0, 1, 2, 3, 4].flatMap(wanted => rows.filter(row => rank(row) === wanted));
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
        list.append(make('h3', 'file', labelOf(row.file), make('span', 'quiet', ` ${time(msOf(row.file))}`)));
      list.append(rowFor(row, view.test !== undefined));
    }
    byId('more').hidden = shown >= matching.length;
    byId('count').textContent =
      matching.length === 0
        ? 'No test matches'
        : `${shown.toLocaleString()} of ${matching.length.toLocaleString()} shown`;
  };
  const draw = (note = ''): void => {
    const words = (view.q ?? '').toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length > 0) texts ??= ranked.map(row => textOf(row).toLowerCase());
    const isChosen = ({file, test}: Row): boolean =>
      view.file === undefined ||
      (file.file === view.file &&
        file.project === (view.project ?? '') &&
        (view.test ?? test.path.join(' › ')) === test.path.join(' › '));
    matching = arranged(
      ranked.filter(
        (row, index) =>
          (!view.show || row.kinds.includes(view.show)) &&
          isChosen(row) &&
          words.every(word => texts?.[index]?.includes(word)),
      ),
    );
    Object.assign(byId('about'), {hidden: note === '', textContent: note});
    list.replaceChildren();
    shown = 0;
    extend();
  };
  const setControls = (): void => {
    const {q = '', file, project = '', test = '', show = ''} = view;
    search.value = file === undefined ? q : `${labelOf({file, project} as PageFile)} ${test}`.trim();
    [filter.value, group.checked, sort.checked] = [show, Boolean(view.group), Boolean(view.sort)];
  };
  const change = (to: View, note?: string): void => {
    view = to;
    const hash = new URLSearchParams(Object.entries(view).filter(([, value]) => value)).toString();
    draw(note);
    try {
      history.replaceState(null, '', `#${hash}`);
    } catch {
      // A sandboxed frame has no history, and a browser limits how often it changes.
    }
  };
  const readUrl = (): void => {
    view = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
    if (!counts.get(view.show ?? '')) view.show = undefined;
    setControls();
    draw();
  };
  const goToList = (): void => {
    const target = view.test === undefined ? (view.show ? filter : search) : list.querySelector('summary');
    target?.focus({preventScroll: true});
    list.parentElement?.scrollIntoView();
  };

  filter.append(new Option('all', ''));
  for (const [name, count] of counts)
    if (count > 0) filter.append(new Option(`${name} (${count.toLocaleString()})`, name));
  // The search box shows a chosen file's name. Once that is edited, it is an ordinary search.
  search.addEventListener('input', () =>
    change({show: view.show, group: view.group, sort: view.sort, q: search.value}),
  );
  filter.addEventListener('change', () => change({...view, show: filter.value}));
  group.addEventListener('change', () => change({...view, group: group.checked ? 'file' : undefined}));
  sort.addEventListener('change', () => change({...view, sort: sort.checked ? 'duration' : undefined}));
  byId('more').addEventListener('click', extend);
  document.addEventListener('keydown', event => {
    if (event.key !== '/' || event.ctrlKey || event.metaKey || event.target === search) return;
    event.preventDefault();
    search.focus();
  });
  addEventListener('hashchange', () => (readUrl(), view.test === undefined ? undefined : goToList()));
  readUrl();
  return (to, note) => {
    change({group: view.group, sort: view.sort, ...to}, note);
    setControls();
    goToList();
  };
}
