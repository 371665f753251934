const fc = require('fast-check');
const {FORMATS, HOSTILE, crash, file, report, scratch, verdict} = require('./support/build');
const {bytesOf, junitFaults, read, recounted, testsIn} = require('./support/read-back');

const {outputs, patch} = scratch();
const RUNS = {seed: 5, numRuns: Number(process.env.FUZZ_RUNS ?? 20)};

const title = fc.oneof(
  {arbitrary: fc.constantFrom('a', 'b', 'a b', ' a', ''), weight: 3},
  {arbitrary: fc.constantFrom(...HOSTILE), weight: 1},
);
const titlePath = fc.array(title, {minLength: 1, maxLength: 2});
const name = fc.constantFrom('a.test.js', 'sub/a.test.js', 'sub/b.js');
const project = fc.constantFrom('', '', 'web');
const status = fc.constantFrom('passed', 'failed', 'pending');
const files = fc
  .uniqueArray(fc.tuple(name, project, fc.array(fc.tuple(titlePath, status), {minLength: 1, maxLength: 5})), {
    selector: ([name, project]) => name + project,
  })
  .map(all =>
    all.map(([name, project, tests]) =>
      file(
        name,
        tests.map(test => verdict(...test)),
        {project},
      ),
    ),
  );
const facts = fc.record({
  project,
  occurrence: fc.nat(2),
  reason: fc.constantFrom('It died', 'It died badly', ...HOSTILE),
  rootDir: fc.constantFrom('/ci/app', '/ci/app', '/ci/other', 'C:\\app'),
});
const line = fc.oneof(
  fc.tuple(name, titlePath, facts).map(args => crash(...args)),
  fc.record({file: name, test: fc.option(titlePath.map(path => path.join(' ')))}),
);

test('a second pass changes no byte, totals stay true and no test is lost', () => {
  fc.assert(
    fc.property(files, fc.array(line, {minLength: 1, maxLength: 6}), (given, lines) => {
      const paths = outputs(report(given));
      const count = (format, wanted) =>
        testsIn(format, paths[format]).filter(({status}) => wanted.test(status)).length;
      const before = FORMATS.map(format => count(format, /./));
      const changed = patch(lines, paths);
      const once = bytesOf(paths);
      expect(patch(lines, paths)).toEqual({json: 0, junit: 0, csv: 0, html: 0});
      expect(bytesOf(paths)).toEqual(once);
      expect(junitFaults(paths.junit)).toEqual([]);
      const json = JSON.parse(read(paths.json));
      expect(json).toMatchObject({...recounted(json), success: false});
      FORMATS.forEach((format, index) => {
        expect(count(format, /./)).toBeGreaterThanOrEqual(before[index]);
        expect(count(format, /failed/)).toBeGreaterThanOrEqual(Math.max(1, changed[format]));
      });
    }),
    RUNS,
  );
});

test('a crash of a listed test fails that test and no other', () => {
  const titles = fc.array(
    fc.tuple(fc.constantFrom('m', 'm.n'), fc.constantFrom('a', 'a b', 'ab', ...HOSTILE)),
    {minLength: 1},
  );
  fc.assert(
    fc.property(titles, fc.nat(), (all, pick) => {
      const chosen = pick % all.length;
      const occurrence = all.slice(0, chosen).filter(path => String(path) === String(all[chosen])).length;
      const paths = outputs(report([file('sub/a.test.js', all), file('a.test.js', all)]));
      patch([crash('a.test.js', all[chosen], {occurrence})], paths);
      const expected = [...all, ...all].map((_, index) =>
        index === all.length + chosen ? 'failed' : 'passed',
      );
      for (const format of FORMATS)
        expect(testsIn(format, paths[format]).map(({status}) => status)).toEqual(expected);
    }),
    RUNS,
  );
});
