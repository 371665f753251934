const fc = require('fast-check');
const {inspect} = require('node:util');
const {fromGraph, hasClass, liveParts, toGraph} = require('../src/protocol');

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

describe('under a limit', () => {
  const limit = 100_000;
  const sizeOf = value => JSON.stringify(toGraph(value, {limit})).length;

  test('a shared part is taken once, so nothing is cut', () => {
    let node = {};
    for (let depth = 0; depth < 40; depth++) node = {l: node, r: node};

    expect(toGraph(node, {limit})).toMatchObject({lossy: undefined, nodes: {length: 41}});
  });

  test.each([
    ['a Buffer', () => Buffer.alloc(8e6)],
    ['a string', () => 'x'.repeat(8e6)],
    ['an array', () => Array(8e6).fill(1)],
    ['an object', () => Object.fromEntries(Array.from({length: 1e5}, (_, key) => [`k${key}`, {}]))],
    ['a Map', () => new Map(Array.from({length: 1e5}, (_, key) => [key, key]))],
    [
      'a getter without an end',
      () =>
        (function endless() {
          return {
            get a() {
              return endless();
            },
            get b() {
              return endless();
            },
          };
        })(),
    ],
  ])('%s is cut, and the error that holds it keeps its message and cause', (_, make) => {
    const error = Object.assign(new Error('outer', {cause: new Error('inner')}), {huge: make(), code: 7});

    expect(sizeOf(error)).toBeLessThan(5 * limit);
    expect(across(error, {limit})).toMatchObject({message: 'outer', cause: {message: 'inner'}, code: 7});
    expect(
      inspect(across(error, {limit}).huge, {depth: 20, maxArrayLength: null, maxStringLength: null}),
    ).toMatch(/cut/i);
  });
});
