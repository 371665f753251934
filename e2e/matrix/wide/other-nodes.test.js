// The everyday tests that lean most on Node's insides, beyond the short set.
const {SHORT_SET, passWith} = require('../support/everyday');

const NEAR_NODE = [
  'like-stock/modules',
  'like-stock/observable',
  'causes/allocations',
  'causes/native-calls',
  'causes/leftovers',
];

passWith({node: 20}, NEAR_NODE);
passWith({node: 22}, [...SHORT_SET, ...NEAR_NODE]);
passWith({node: 26}, NEAR_NODE);
