// Without a crash, a run cannot be told from stock Jest's.
const {BROKEN, TESTS} = require('../support/broad-suite');
const {ASPECTS, resultOf, testEqual, twins} = require('../support/differential');
const {jestSince} = require('../support/project');

// Jest 29.4 has no such flag.
const RANDOMIZE = jestSince('29.5') ? ['--randomize', '--seed=7'] : [];
// On a busy machine, a worker can take longer than Jest's 500 ms to exit, which prints a warning.
const PATIENT = jestSince('30.4') ? {workerGracefulExitTimeout: 30_000} : {};
const BABEL = {transform: undefined};
const COVERAGE = ['--coverage', '--coverageReporters=json', '--coverageReporters=text'];

describe('in band, with Babel, coverage, --testLocationInResults and --logHeapUsage', () => {
  let runs;
  beforeAll(async () => {
    const flags = ['--runInBand', '--testLocationInResults', '--logHeapUsage', ...COVERAGE];
    runs = await twins({...TESTS, ...BROKEN}, {config: BABEL}).run(flags);
  });

  testEqual(() => runs);

  test('there was something to compare', () => {
    const {ours} = runs;
    expect(new Set(ours.tests.map(({status}) => status))).toEqual(
      new Set(['passed', 'failed', 'pending', 'todo']),
    );
    expect(ours.json.snapshot).toMatchObject({added: 3, unmatched: 2, unchecked: 1});
    expect(ours.files['coverage/coverage-final.json']).toContain('<root>/lib.js');
    expect(ours.stderr).toContain('(heap size)');
    expect(ours.tests[0].location).toMatchObject({line: 1});
    expect(resultOf(ours, 'throws-error.test.js').testExecError).toMatchObject({isError: true});
  });
});

describe('in two workers, with the runner alone, V8 coverage, -u, --randomize and workerIdleMemoryLimit', () => {
  let runs;
  beforeAll(async () => {
    const pair = twins(
      {...TESTS, ...BROKEN},
      {
        config: {workerIdleMemoryLimit: '2GB', ...PATIENT},
        ours: {preset: undefined, runner: 'jest-abort/runner'},
      },
    );
    const flags = ['-w2', '-u', ...RANDOMIZE, '--coverageProvider=v8', ...COVERAGE];
    runs = await pair.run(flags, {parallel: true});
  });

  testEqual(() => runs);

  test('there was something to compare', () => {
    const {ours} = runs;
    expect(ours.json.snapshot).toMatchObject({added: 3, updated: 1, unchecked: 1});
    expect(ours.files['coverage/coverage-final.json']).toContain('<root>/lib.js');
    const first = ours.tests.find(({file}) => file === 'modifiers.test.js');
    expect(first.title !== 'sign(1) is 1').toBe(RANDOMIZE.length > 0);
  });
});

describe('with --verbose, --ci and -t, and without --json', () => {
  let runs;
  beforeAll(async () => {
    runs = await twins(TESTS).run(['-i', '--verbose', '--ci', '-t', 'logs|twin|file|one'], {json: false});
  });

  testEqual(() => runs, ['status', 'events', 'stdout', 'stderr', 'files']);

  test('there was something to compare', () => {
    expect(runs.ours.stdout).toContain('plain 1');
    expect(runs.ours.stderr).toMatch(/✓ twin\n +✕ twin/);
    expect(runs.ours.stderr).toContain('○ skipped groups');
  });
});

describe("with isolate: 'none', --silent and --shard", () => {
  let runs;
  beforeAll(async () => {
    runs = await twins({...TESTS, ...BROKEN}, {abort: {isolate: 'none'}}).run([
      '-i',
      '--silent',
      '--shard=1/2',
    ]);
  });

  testEqual(() => runs);

  test('there was something to compare', () => {
    const all = Object.keys({...TESTS, ...BROKEN}).filter(name => name.endsWith('.test.js'));
    expect(runs.ours.json.numTotalTestSuites).toBe(Math.ceil(all.length / 2));
  });
});

describe('the comparison', () => {
  let runs;
  beforeAll(async () => {
    const file = `test('differs', () => {
  const ours = 'JEST_ABORT_RUN_ID' in process.env;
  console.log(ours);
  process.stdout.write(String(ours));
  expect(ours).toMatchSnapshot();
  expect(ours).toBe(false);
});`;
    runs = await twins({'a.test.js': file}).run();
  });

  test.each(ASPECTS)('notices a difference in %s', aspect => {
    expect(runs.ours[aspect]).not.toEqual(runs.stock[aspect]);
  });
});
