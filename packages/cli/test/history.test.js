const {join} = require('node:path');
const fc = require('fast-check');
const {readHistory} = require('../src/history/format');
const {encodeRan, RanTests} = require('../src/history/ran-tests');
const {TestsInHistory} = require('../src/history/tests');

test('a test ran in exactly the runs that were encoded with it', () => {
  // Enough files that some share a bucket.
  const keys = Array.from({length: 600}, (_, n) => `f${n}`);
  const file = fc.record({
    titlePaths: fc.subarray([[], ['a'], ['a', 'b'], ['a b']]),
    isEvidence: fc.boolean(),
  });
  const run = fc
    .array(file, {minLength: 600, maxLength: 600})
    .map(files => files.map((one, n) => ({...one, key: keys[n]})));
  const property = fc.property(
    fc.array(run, {maxLength: 4}),
    fc.constantFrom([], ['a'], ['a b']),
    (runs, path) => {
      const encoded = runs.map(encodeRan);
      const ran = new RanTests(
        encoded.map(one => one.ran),
        new Map(encoded.flatMap(({sets}) => [...sets])),
      );
      const has = ({isEvidence, titlePaths}) =>
        isEvidence && titlePaths.some(other => other.join('/') === path.join('/'));

      expect(keys.map(key => ran.runsOf(key, path).flat().sort())).toEqual(
        keys.map((_, n) => [...runs.keys()].filter(index => has(runs[index][n]))),
      );
    },
  );
  fc.assert(property, {seed: 1, numRuns: 10});
});

test('the released sample', () => {
  const tests = new TestsInHistory(
    readHistory(join(__dirname, '../../reporter/test/samples/v1/history.jsonl')),
  );

  expect(
    [...tests.all.values()].map(test => [
      test.titlePath[0],
      tests.flakyRuns(test).length,
      tests.countRuns(test),
    ]),
  ).toEqual([
    ['wobbles', 2, 6],
    ['retried', 1, 5],
    ['broken', 0, 5],
    ['steady', 0, 6],
  ]);
});
