/** Seeded numbers from 0 up to 1. A linear congruential generator is random enough for tests. */
module.exports = function dice(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
};
