const {speedUpLoading} = require('../src/internals/savings');
const {savings} = require('../src/internals/savings/switch');

const method = () => 'as Jest has it';
/** Each has a part by the expected name, in a shape that is not. */
const MOVED = {
  'nothing at all': {},
  'a loader without its methods': {
    fileCache: {},
    jestGlobals: {},
  },
  'jest objects without a list of modules': {
    jestGlobals: {jestObjectFor: method},
    transformCache: {getEntries: () => []},
  },
};

const methodsIn = value =>
  typeof value === 'function' ? [value] : Object.values(value).flatMap(part => methodsIn(part));

test.each(Object.entries(MOVED))('a runtime with %s is left as it is', (_, runtime) => {
  savings.on = true;
  const before = methodsIn(runtime);
  speedUpLoading(runtime);

  expect(methodsIn(runtime)).toEqual(before);
  expect(Object.keys(Object.prototype)).toEqual([]);
});
