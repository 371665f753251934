// One of the projects that `npm run generate:cache` makes, with every kind of input.
const {check} = require('../generator/cache/check');
const {KINDS} = require('../generator/cache/inputs');

test("each cached run equals stock Jest's, and runs only what a change has reached", async () => {
  const kinds = Object.keys(KINDS);
  const {faults, kept} = await check(1, {kinds, rounds: 3, files: 12});

  expect(faults).toEqual([]);
  expect(kept).toBeGreaterThan(3);
});
