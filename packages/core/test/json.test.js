const fc = require('fast-check');
const {jsonSafe, stringify} = require('../src/protocol/json');

const carried = value => JSON.parse(stringify(value));

test('what JSON can carry is left alone', () => {
  const value = {a: [1, null], at: new Date(0)};
  expect(jsonSafe(value)).toBe(value);
  expect(stringify(value)).toBe(JSON.stringify(value));
});

test('a BigInt or a cycle costs nothing around it', () => {
  const shared = {n: 1};
  const value = {big: 2n, twice: [shared, shared], at: new Date(0)};
  value.self = value;
  const expected = {big: '2n', twice: [shared, shared], at: '1970-01-01T00:00:00.000Z', self: '[Circular]'};
  expect(carried(value)).toEqual(expected);
  expect(jsonSafe(value)).toEqual(expected);
});

test('getters, toJSON methods and proxies may throw', () => {
  const fail = () => {
    throw new Error('no');
  };
  const {proxy, revoke} = Proxy.revocable({}, {});
  revoke();
  const getter = Object.defineProperty({}, 'a', {get: fail, enumerable: true});
  expect(carried({getter, method: {toJSON: fail, a: 1}, proxy})).toEqual({
    getter: {a: '[Unreadable]'},
    method: {a: 1},
    proxy: '[Unreadable]',
  });
});

test('a densely linked graph and a very deep one are cut', () => {
  const nodes = Array.from({length: 30}, () => []);
  for (const node of nodes) node.push(...nodes);
  expect(JSON.stringify(jsonSafe(nodes, 100_000)).length).toBeLessThan(100_000);
  let deep = {};
  for (let depth = 0; depth < 50_000; depth++) deep = {deep};
  expect(stringify({big: 1n, deep})).toContain('[Cut]');
});

test('a value with more paths than could ever be followed is cut, though it has no cycle', () => {
  let node = {};
  for (let depth = 0; depth < 40; depth++) node = {l: node, r: node};
  const text = JSON.stringify(jsonSafe({node, beside: 1}, 100_000));

  expect(text.length).toBeLessThan(100_000);
  expect(text).toMatch(/\[Cut\].*"beside":1\}$/);
});

test('beside a part that is replaced, all else is as JSON.stringify gives it', () => {
  const data = fc.anything({withDate: true, withMap: true, withBoxedValues: true, withTypedArray: true});

  fc.assert(
    fc.property(data, value => expect(stringify([1n, value])).toBe(JSON.stringify(['1n', value]))),
    {seed: 1},
  );
});
