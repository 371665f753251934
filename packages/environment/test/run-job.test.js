const {idsOf} = require('../src/worker/run-job');

const listed = (...paths) => paths.map((titlePath, index) => ({id: String(index), titlePath}));
const reported = (...paths) => paths.map(path => ({ancestorTitles: path.slice(0, -1), title: path.at(-1)}));

test('verdicts find their tests by name, in whatever order Jest gives them', () => {
  expect(idsOf(reported(['b'], ['d', 'a']), listed(['d', 'a'], ['b']))).toEqual(['1', '0']);
});

test('a verdict that is missing or extra shifts no other', () => {
  expect(idsOf(reported(['new'], ['b']), listed(['a'], ['b']))).toEqual(['', '1']);
});

test('namesakes are taken in order, and titles that only join alike are no namesakes', () => {
  const tests = listed(['a b', 'c'], ['a', 'b c'], ['a', 'b c']);

  expect(idsOf(reported(['a', 'b c'], ['a', 'b c'], ['a b', 'c']), tests)).toEqual(['1', '2', '0']);
});
