// Every fake run also checks, at each step, that no constraint is broken and that each deadlock is real.
jest.mock('../../core/src/text/notice');
const fc = require('fast-check');
const {crashDetailOf, isNotRun} = require('../../core/src/verdicts/kinds');
const {files, policies, sometimes} = require('../../core/test/support/arbitraries');
const {fakeRun} = require('./support/fake-run');

const SETTINGS = {
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 120),
  // Shrinking a whole run is slow. Ask for it once there is a failure to study.
  endOnFailure: !process.env.PROPERTY_SHRINK,
};
const check = (runs, holds) =>
  fc.assert(
    fc.asyncProperty(runs, async run => holds(await fakeRun(run), run)),
    SETTINGS,
  );

const oneIn = count => fc.nat(count - 1).map(number => number === 0);
const locks = fc.subarray(['x', 'y', 'z'], {maxLength: 2});
const rules = fc
  .tuple(
    sometimes(locks, 3),
    fc.constantFrom(
      {},
      {},
      {exclusive: true},
      {group: 'g'},
      {group: 'h'},
      {split: 'test'},
      {split: 'test'},
      {split: 'describe'},
    ),
  )
  .map(([names = [], mode]) => ({locks: names, exclusive: false, ...mode}));
const claims = fc.array(fc.option(fc.record({locks, exclusive: oneIn(5)}), {nil: undefined, freq: 3}), {
  minLength: 6,
  maxLength: 6,
});

const runs = (shape, others) =>
  fc.record({
    files: fc.array(fc.record({shape, claims, rules, isolate: fc.constantFrom('worker', 'worker', 'test')}), {
      minLength: 1,
      maxLength: 6,
    }),
    slots: fc.integer({min: 1, max: 4}),
    limits: fc.record({x: fc.constant(1), y: fc.constant(1), z: fc.integer({min: 1, max: 3})}),
    seed: fc.integer({min: 1, max: 1e6}),
    ...others,
  });

const testsOf = ({results}) => results[0].testResults.filter(({title}) => !title.startsWith('('));
const leaves = (node, path = [], hooked = false) =>
  node.children.flatMap(child =>
    child.children
      ? leaves(child, [...path, child.title], hooked || Boolean(node.beforeAll))
      : {
          ...child,
          name: [...path, child.title].join(' '),
          doomed: Boolean(hooked || node.beforeAll || child.fault),
        },
  );

test('whatever the files, rules and deaths, the run ends and each file and test is reported once', async () => {
  const seen = {deadlocks: 0, shared: 0};
  await check(
    runs(files(), {policy: policies, haltAfter: sometimes(fc.integer({min: 1, max: 5}), 5)}),
    run => {
      for (const file of run.files) {
        expect(file.results).toHaveLength(1);
        expect(testsOf(file)).toHaveLength(file.defined.size);
      }
      seen.deadlocks += run.deadlocks;
      seen.shared += run.files.filter(file => file.slots.size > 1).length;
    },
  );
  // Otherwise the checks on these would prove nothing.
  expect(seen.deadlocks).toBeGreaterThan(0);
  expect(seen.shared).toBeGreaterThan(0);
});

test('short of a deadlock, each test gets the verdict it would have had alone, in source order', async () => {
  const policy = policies.map(given => ({
    ...given,
    resume: given.resume === 'off' ? 'auto' : given.resume,
    maxCrashesPerFile: 1000,
  }));
  await check(runs(files({steady: true}), {policy}), run => {
    for (const file of run.files) {
      const tests = testsOf(file);
      const isRefused = test => /deadlock/.test(test?.failureMessages[0]);
      const outcomes = tests.map(test => [
        test.fullName,
        isNotRun(test) ? 'not run' : crashDetailOf(test) && !isRefused(test) ? 'crashed' : test.status,
      ]);
      const wanted = leaves(file.root).map(({name, off, doomed, fails}, index) => {
        const refused = isRefused(tests[index]);
        return [name, off ?? (refused ? 'failed' : doomed ? 'crashed' : fails ? 'failed' : 'passed')];
      });
      expect(outcomes).toEqual(wanted);
    }
  });
});

test('without deaths or deadlocks, each test of a split file starts exactly once', async () => {
  const calm = node => ({
    ...node,
    fault: undefined,
    beforeAll: undefined,
    afterAll: undefined,
    children: node.children?.map(calm),
  });
  const shapes = files({steady: true}).map(({root}) => ({root: calm(root), faults: {}}));
  await check(runs(shapes, {policy: policies}), run => {
    for (const file of run.deadlocks === 0 ? run.files : [])
      expect([...file.starts.values()]).toEqual(leaves(file.root).flatMap(({off}) => (off ? [] : 1)));
  });
});

test('a worker that died waiting is not replaced while another runs alone', async () => {
  const file = idle => ({
    shape: {root: {children: [{title: 'a'}, {title: 'b'}]}, faults: {idle}},
    claims: [{locks: [], exclusive: true}],
    rules: {locks: [], exclusive: false},
  });
  const pair = [file(undefined), file({on: {turns: [true]}})];
  for (let seed = 1; seed <= 20; seed++) {
    const run = await fakeRun({files: pair, slots: 2, limits: {}, policy: {}, seed});
    expect(run.files.flatMap(testsOf).map(({status}) => status)).toEqual(Array(4).fill('passed'));
  }
});
