/// <reference lib="dom" />
import type {Row, Tools} from './page-data';

/** Runs in the browser. Draws a page of rows at a time, to stay quick. Returns a function that filters the list. */
export function showTests(
  rows: readonly Row[],
  counts: ReadonlyMap<string, number>,
  {byId, rowFor}: Tools,
): (text: string, status: string) => void {
  const PAGE = 200;
  const search = byId('search') as HTMLInputElement;
  const filter = byId('filter') as HTMLSelectElement;
  const list = byId('tests');
  const rank = ({test}: Row): number =>
    test.crash ? 0 : test.status === 'failed' ? 1 : test.status === 'not run' ? 2 : 3;
  const sorted = [0, 1, 2, 3].flatMap(wanted => rows.filter(row => rank(row) === wanted));
  let texts: string[] | undefined;
  let matching = sorted;

  const extend = (): void => {
    const shown = list.childElementCount;
    list.append(...matching.slice(shown, shown + PAGE).map(row => rowFor(row, false)));
    byId('more').hidden = list.childElementCount >= matching.length;
    byId('count').textContent =
      matching.length === 0
        ? 'No test matches'
        : `${list.childElementCount.toLocaleString()} of ${matching.length.toLocaleString()} shown`;
  };
  const update = (): void => {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length > 0)
      texts ??= sorted.map(({file, test}) =>
        [file.project, file.file, test.path.join(' › '), test.crash?.cause, test.message]
          .join(' ')
          .toLowerCase(),
      );
    matching = sorted.filter(
      ({test}, index) =>
        (filter.value === 'crashed' ? test.crash : filter.value === '' || test.status === filter.value) &&
        words.every(word => texts?.[index]?.includes(word)),
    );
    list.replaceChildren();
    extend();
  };

  filter.append(new Option('all', ''));
  for (const [name, count] of counts)
    if (count > 0) filter.append(new Option(`${name} (${count.toLocaleString()})`, name));
  search.addEventListener('input', update);
  filter.addEventListener('change', update);
  byId('more').addEventListener('click', extend);
  document.addEventListener('keydown', event => {
    if (event.key !== '/' || event.ctrlKey || event.metaKey || event.target === search) return;
    event.preventDefault();
    search.focus();
  });
  update();
  return (text, status) => {
    [search.value, filter.value] = [text, status];
    update();
    (status ? filter : search).focus({preventScroll: true});
    list.parentElement?.scrollIntoView();
  };
}
