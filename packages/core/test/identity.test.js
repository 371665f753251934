const fc = require('fast-check');
const {identify} = require('../src/verdicts/identity');

const at = (line, ...titlePath) => ({titlePath, place: line === null ? null : {line, column: 1}});
const idsAfter = (first, second) => identify(second, identify(first, null)).map(({id}) => id);
const NEW = expect.stringContaining('#');

test.each([
  ['duplicates by place', [at(1, 'a'), at(2, 'a')], [at(2, 'a')], ['1']],
  ['duplicates at one place by order', [at(1, 'a'), at(1, 'a')], [at(1, 'a'), at(1, 'a')], ['0', '1']],
  ['shuffled rows by title', [at(1, 'a'), at(1, 'b')], [at(1, 'b'), at(1, 'a')], ['1', '0']],
  ['a moved test by title', [at(1, 'a'), at(2, 'b')], [at(2, 'a'), at(3, 'b')], ['0', '1']],
  ['a changing title by place', [at(1, 'a 1'), at(2, 'b')], [at(1, 'a 2'), at(2, 'b')], ['0', '1']],
  ['no test by a missing place', [at(null, 'a')], [at(null, 'b')], [NEW]],
  ['no test by its full name alone', [at(1, 'a', 'b')], [at(2, 'a b')], [NEW]],
  ['the old tests around a new one', [at(2, 'a')], [at(1, 'new'), at(2, 'a')], [NEW, '0']],
])('a later load recognises %s', (_, first, second, expected) => {
  expect(idsAfter(first, second)).toEqual(expected);
});

test('over any series of loads, ids are unique, and an unchanged load keeps them', () => {
  const tests = fc.array(fc.tuple(fc.option(fc.nat(3)), fc.constantFrom('a', 'b', 'c')), {maxLength: 6});
  const property = fc.property(fc.array(tests, {maxLength: 5}), loads => {
    let known = null;
    for (const load of loads) {
      const collected = load.map(([line, title]) => at(line, title));
      const list = identify(collected, known);
      expect(new Set(list.map(({id}) => id)).size).toBe(load.length);
      expect(identify(collected, list)).toEqual(list);
      known = [...new Map([...(known ?? []), ...list].map(test => [test.id, test])).values()];
    }
  });
  fc.assert(property, {seed: 1, numRuns: 200});
});
