const fc = require('fast-check');
const {partition} = require('../src/scheduling/partition');

const piecesOf = times => times.map((ms, index) => ({key: `file ${index}`, ms}));
const sum = pieces => pieces.reduce((total, {ms}) => total + ms, 0);
const slowest = shards => Math.max(...shards.map(sum));
// A few files take minutes and most take a second.
const skewed = fc.double({min: 0.001, max: 1, noNaN: true}).map(chance => Math.round(500 / chance));

/** The best possible, by trying every assignment that could beat the best so far. */
function optimum(times, count) {
  const sorted = times.toSorted((a, b) => b - a);
  const loads = Array(count).fill(0);
  let best = Infinity;
  const place = index => {
    if (index === sorted.length) return (best = Math.max(...loads));
    loads.forEach((load, bin) => {
      if (load + sorted[index] >= best || loads.indexOf(load) < bin) return;
      loads[bin] += sorted[index];
      if (Math.max(...loads) < best) place(index + 1);
      loads[bin] -= sorted[index];
    });
  };
  place(0);
  return best;
}

test('every piece lands in exactly one shard, whatever order the pieces come in', () => {
  const orders = fc
    .array(fc.integer({min: 1, max: 5}), {maxLength: 60})
    .map(piecesOf)
    .chain(pieces => fc.tuple(fc.constant(pieces), fc.shuffledSubarray(pieces, {minLength: pieces.length})));
  fc.assert(
    fc.property(orders, fc.integer({min: 1, max: 10}), ([pieces, shuffled], count) => {
      const shards = partition(pieces, count);

      expect(partition(shuffled, count)).toEqual(shards);
      expect(
        shards
          .flat()
          .map(({key}) => key)
          .sort(),
      ).toEqual(pieces.map(({key}) => key).sort());
      expect(shards.filter(shard => shard.length > 0)).toHaveLength(Math.min(count, pieces.length));
    }),
    {seed: 7},
  );
});

test('on a skewed suite the slowest of 8 shards is within 10% of a bound that no partition can beat', () => {
  fc.assert(
    fc.property(fc.array(fc.noBias(skewed), {minLength: 100, maxLength: 500}), times => {
      const pieces = piecesOf(times);
      const [longest, ...rest] = times.toSorted((a, b) => b - a);
      // Of the nine longest files, two share a shard.
      const bound = Math.max(sum(pieces) / 8, longest, rest[6] + rest[7]);
      const found = slowest(partition(pieces, 8));

      expect(found).toBeLessThanOrEqual(
        1.1 * Math.max(bound, optimum(times.toSorted((a, b) => b - a).slice(0, 14), 8)),
      );
    }),
    {seed: 7, numRuns: 40},
  );
});

test('a few similar files, the hardest case, are within 10% of the best possible', () => {
  fc.assert(
    fc.property(fc.array(fc.integer({min: 1000, max: 4000}), {minLength: 9, maxLength: 16}), times => {
      expect(slowest(partition(piecesOf(times), 8))).toBeLessThanOrEqual(1.1 * optimum(times, 8));
    }),
    {seed: 7},
  );
});

test('trades mend what longest-first alone gets wrong', () => {
  expect(slowest(partition(piecesOf([3, 3, 2, 2, 2]), 2))).toBe(6);
});
