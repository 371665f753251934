const {runInNewContext} = require('node:vm');
const fc = require('fast-check');
const {cannotCross} = require('../src/fixtures/crossing');

const circle = {list: []};
circle.list.push(circle);
const shared = {a: 1};

test.each([
  ['nothing', undefined],
  ['a property that is undefined', {a: undefined}],
  ['one object in two places', [shared, {shared}]],
  ['an object without a prototype', Object.assign(Object.create(null), {a: 1})],
  ['data from another realm', runInNewContext('({a: [{}]})')],
])('%s crosses', (_, value) => {
  expect(cannotCross(value)).toBeUndefined();
});

test.each([
  [() => {}, 'value is a function'],
  [{id: 1n}, 'value.id is a bigint'],
  [[Symbol('a')], 'value[0] is a symbol'],
  [{a: [1, NaN]}, 'value.a[1] is NaN'],
  [-Infinity, 'value is -Infinity'],
  [[1, undefined], 'value[1] is undefined'],
  [new Array(1), 'value[0] is undefined'],
  [{at: new Date(0)}, 'value.at is an instance of Date'],
  [new Map(), 'value is an instance of Map'],
  [Buffer.alloc(1), 'value is an instance of Buffer'],
  [{url: Promise.resolve()}, 'value.url is an instance of Promise'],
  [new (class {})(), 'value is an instance of a class'],
  [new (class Rows extends Array {})(), 'value is an instance of Rows'],
  [Object.create(Object.assign(Object.create(null), {a: 1})), 'value inherits properties'],
  [Object.assign([], {total: 3}), 'value.total is a named property of an array'],
  [{[Symbol('id')]: 1}, 'value has the key Symbol(id)'],
  [{toJSON: () => 1}, 'value.toJSON is a function'],
  [circle, 'value.list[0] refers back to itself'],
])('case %# is refused, with its place', (value, problem) => {
  expect(cannotCross(value)).toBe(problem);
});

test('whatever JSON can say crosses', () => {
  fc.assert(
    fc.property(fc.json(), text => cannotCross(JSON.parse(text)) === undefined),
    {seed: 1},
  );
});

test('whatever crosses arrives equal', () => {
  const anything = fc.anything({
    // JSON drops the sign of zero, which is not worth an error.
    values: [fc.string(), fc.boolean(), fc.double().map(n => n + 0), fc.constantFrom(null, undefined)],
    key: fc.string().map(key => `_${key}`),
    maxDepth: 2,
    maxKeys: 3,
    withBigInt: true,
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withSet: true,
    withSparseArray: true,
    withTypedArray: true,
  });
  fc.assert(
    fc.property(anything, value => {
      fc.pre(cannotCross(value) === undefined);
      expect(JSON.parse(JSON.stringify({value}))).toEqual({value});
    }),
    {seed: 1, numRuns: 300},
  );
});
