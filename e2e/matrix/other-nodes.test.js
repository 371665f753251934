// The everyday tests that lean most on Node's insides.
const passWith = require('./support/everyday');
const {unlessQuick} = require('./support/tools');

passWith({jest: 30, node: 26}, [
  'like-stock/internals',
  'like-stock/modules',
  'causes/native-calls',
  'causes/leftovers',
  ...unlessQuick('like-stock/observable', 'causes/allocations'),
]);
passWith({jest: 30, node: 22}, ['like-stock/internals', ...unlessQuick('causes/native-calls')]);
