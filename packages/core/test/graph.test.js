const fc = require('fast-check');
const {inspect} = require('node:util');
const {fromGraph, hasClass, liveParts, toGraph} = require('../dist/protocol/graph');

const across = (value, options) => fromGraph(JSON.parse(JSON.stringify(toGraph(value, options))));
const shown = value => inspect(value, {depth: null});

test('any data comes back the same', () => {
  const data = fc.anything({
    withBigInt: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withSparseArray: true,
  });

  fc.assert(
    fc.property(data, value => expect(shown(across(value))).toBe(shown(value))),
    {seed: 1},
  );
});

test('cycles and shared parts keep their shape', () => {
  const part = {};
  const copy = across(Object.assign(part, {self: part, twice: [part, part]}));

  expect([copy.self, ...copy.twice].every(item => item === copy)).toBe(true);
});

test('an error keeps its type, cause and hidden message', () => {
  const copy = across(new RangeError('outer', {cause: new Error('inner')}));

  expect(copy).toBeInstanceOf(RangeError);
  expect([copy.message, copy.cause.message, Object.keys(copy)]).toEqual(['outer', 'inner', []]);
});

test('a list deeper than the stack crosses', () => {
  let list = null;
  for (let length = 0; length < 50_000; length++) list = {next: list};

  expect(toGraph(list).nodes).toHaveLength(50_000);
});

test('what cannot cross is named by its path', () => {
  const graph = toGraph({a: [() => {}], b: new (class {})(), c: /x/}, {path: 'config', isLive: hasClass});

  expect(liveParts(graph).map(({path}) => path)).toEqual(['config.b', 'config.a[0]']);
});
