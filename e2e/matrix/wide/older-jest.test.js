// The everyday tests that lean most on Jest's insides, beyond the short set.
const {passWith} = require('../support/everyday');

passWith({jest: '29.7', node: 24, beside: ['ts-jest@29', 'typescript@5']}, [
  'adoption/setups',
  'like-stock/failure-values',
  'like-stock/observable',
  'like-stock/live-values',
  'like-stock/endings',
  'like-stock/modules',
  'causes/allocations',
  'causes/native-calls',
  'causes/leftovers',
]);
