const {mergeProgress} = require('../../core/src/recovery/merge-progress');
const {NO_PROGRESS} = require('../../core/src/recovery/progress');
const {Split} = require('../src/scheduling/split');

const share = () => ({ids: new Set(), logOffset: 0});
const numbered = count => Array.from({length: count}, (_, index) => `t${index}`);

/** Each test is its title path with slashes between, and its id is its index. */
function splitOf(paths, manner = {by: 'test'}) {
  const split = new Split({single: false, ...manner});
  split.list(
    paths.map((path, id) => ({
      id: String(id),
      titlePath: path.split('/'),
      off: /skip/.test(path) ? 'pending' : undefined,
    })),
  );
  return split;
}

/** What is handed out together when so many workers ask that each gets one unit. */
function unitsOf(paths, manner) {
  const split = splitOf(paths, manner);
  const asked = split.known.filter(({off}) => !off);
  return asked.map(({id}) => split.take(share(), id, 100).mine.join('')).filter(Boolean);
}

test('chunks start long and shrink to one test, and cover each test once', () => {
  const split = splitOf(numbered(80));
  const chunks = [];
  while (split.hasMore) chunks.push(split.take(share(), String(chunks.flat().length), 4).mine);
  const sizes = chunks.map(chunk => chunk.length);
  expect(chunks.flat().map(Number)).toEqual([...Array(80).keys()]);
  expect(sizes).toEqual(sizes.toSorted((a, b) => b - a));
  expect([sizes[0], sizes.at(-1)]).toEqual([10, 1]);
});

test('a worker hears once of what others took, and gets none of it', () => {
  const split = splitOf(numbered(8));
  const [first, second] = [share(), share()];
  expect(split.take(first, '0', 2)).toEqual({mine: ['0', '1'], theirs: []});
  expect(split.take(second, '0', 2)).toEqual({mine: [], theirs: ['0', '1']});
  expect(split.take(second, '2', 2)).toEqual({mine: ['2', '3'], theirs: []});
  expect(split.take(first, '2', 2)).toEqual({mine: [], theirs: ['2', '3']});
});

test.each([
  ['namesakes stay together', {by: 'test'}, ['a', 'b', 'a', 'skip'], ['02', '1']],
  ['isolation parts even namesakes', {by: undefined, single: true}, ['a', 'a'], ['0', '1']],
  [
    'blocks stay whole, as do tests outside any',
    {by: 'describe'},
    ['x', 'a/1', 'a/b/2', 'c/1', 'y'],
    ['04', '12', '3'],
  ],
  [
    'a block around everything is looked into',
    {by: 'describe'},
    ['all/a/1', 'all/a/2', 'all/b/1'],
    ['01', '2'],
  ],
  ['namesakes tie their blocks', {by: 'describe'}, ['a/b c', 'a/d', 'e/1', 'a b/c', 'a b/f'], ['0134', '2']],
])('%s', (_, manner, paths, units) => {
  expect(unitsOf(paths, manner)).toEqual(units);
});

test('a closed file hands out nothing', () => {
  const split = splitOf(numbered(2));
  split.close();
  expect([split.take(share(), '0', 1).mine, split.hasMore]).toEqual([[], false]);
});

test.each([
  ['takes nothing', () => {}],
  ['takes a test that no earlier load had', (split, held, load) => split.take(held, `new ${load}`, 1)],
])('a file is not loaded for ever if each load %s', (_, act) => {
  const split = splitOf(numbered(2), {single: true});
  let loads = 0;
  for (; split.hasMore && loads < 100; loads++) {
    const held = share();
    act(split, held, loads);
    split.ended(held);
  }
  expect(loads).toBeGreaterThan(1);
  expect(split.settled).toBe(true);
});

test('a hook that one share survived does not hide that it kept killing another', () => {
  const share = state => ({
    ...NO_PROGRESS,
    incidents: [{kind: 'entry', key: 'afterAll', ids: [], crashes: [{}], state}],
  });
  expect(mergeProgress(['survived', 'final', 'final'].map(share)).incidents).toMatchObject([
    {state: 'final'},
  ]);
});
