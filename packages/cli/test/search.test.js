const fc = require('fast-check');
const {search} = require('../src/diagnose/search');

const range = length => Array.from({length}, (_, index) => index);

async function run(count, crashes, budget = 1000) {
  let runs = 0;
  const finding = await search(range(count), budget, async (units, withTarget) =>
    crashes(units, withTarget, runs++),
  );
  return {...finding, runs};
}

test('a test that crashes by itself is not blamed on anything earlier', async () => {
  expect(await run(100, () => true)).toEqual({
    verdict: 'alone',
    causes: [],
    crashed: 3,
    tries: 3,
    complete: true,
    runs: 3,
  });
});

test('finds exactly the needed units, in a logarithmic number of runs for each', async () => {
  const cases = fc
    .integer({min: 1, max: 3000})
    .chain(count =>
      fc.tuple(fc.constant(count), fc.uniqueArray(fc.nat(count - 1), {minLength: 1, maxLength: 3})),
    );
  await fc.assert(
    fc.asyncProperty(cases, fc.boolean(), async ([count, needed], needsTarget) => {
      const found = await run(
        count,
        (units, withTarget) => (withTarget || !needsTarget) && needed.every(unit => units.includes(unit)),
      );

      expect(found.causes).toEqual(needed.toSorted((a, b) => a - b));
      expect(found.verdict).toBe(needsTarget ? 'after' : 'leftover');
      expect(found.runs).toBeLessThanOrEqual(needed.length * (Math.ceil(Math.log2(count)) + 1) + 7);
    }),
    {seed: 4},
  );
});

test.each([0, 1])(
  'a crash on every other run is only sometimes, with no unit named (offset %i)',
  async offset => {
    const found = await run(50, (_units, _target, runs) => runs % 2 === offset);

    expect(found).toMatchObject({verdict: 'sometimes', causes: [], tries: 10});
    expect(found.crashed).toBeGreaterThan(0);
    expect(found.crashed).toBeLessThan(10);
  },
);

test('says how often it tried a crash that never comes back', async () => {
  expect(await run(5, () => false)).toMatchObject({
    verdict: 'not-reproduced',
    crashed: 0,
    tries: 10,
    complete: true,
  });
});

test('stops at the budget with the smallest set so far', async () => {
  const found = await run(1024, units => units.includes(3), 5);

  expect(found).toMatchObject({runs: 5, complete: false, causes: range(128)});
});
