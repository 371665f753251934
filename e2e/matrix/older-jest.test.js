// The everyday tests that lean most on Jest's insides.
const passWith = require('./support/everyday');
const {unlessQuick} = require('./support/tools');

passWith({jest: 29, node: 24}, [
  'adoption/setups',
  'like-stock/failure-values',
  'like-stock/observable',
  'like-stock/live-values',
  'like-stock/endings',
  'like-stock/internals',
  'like-stock/modules',
  'like-a-throw/as-if-thrown',
  'causes/allocations',
  ...unlessQuick('causes/native-calls', 'causes/leftovers'),
]);
