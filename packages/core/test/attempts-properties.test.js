const fc = require('fast-check');
const {isGreen} = require('../src/attempts');
const {crashDetailOf} = require('../src/verdicts/kinds');
const {build, files, policies} = require('./support/arbitraries');
const {runTries} = require('./support/simulator');

const SETTINGS = {
  seed: Number(process.env.PROPERTY_SEED ?? 1),
  numRuns: Number(process.env.PROPERTY_RUNS ?? 500),
};

function check(holds, shapes = files({flaky: true})) {
  const property = fc.property(shapes, policies, fc.nat(2), (shape, given, retryFailed) => {
    const [file, policy] = [build(shape), {...given, retryFailed}];
    holds({file, policy, ...runTries(file, policy)});
  });
  fc.assert(property, SETTINGS);
}

/** As stock Jest would have run it, apart from concurrency, and with nothing left out. */
function isWholeAndGreen({plan, records, ending}) {
  const results = records.filter(({type}) => type === 'result');
  const tests = records.find(({type}) => type === 'tests')?.tests.filter(({off}) => !off);
  return (
    ending.kind === 'finished' &&
    plan.mode !== 'resume' &&
    plan.skipHooks.length === 0 &&
    results.length === tests.length &&
    results.every(({verdict}) => verdict.status === 'passed')
  );
}

test('a file is green only if one job ran all of it, and was green', () => {
  let rescued = 0;
  check(({report, jobs}) => {
    if (isGreen(report)) expect(jobs.some(isWholeAndGreen)).toBe(true);
    if (isGreen(report) && jobs.length > 1) rescued++;
  });
  expect(rescued).toBeGreaterThan(10);
});

test("a crash in any try shows, and is a failure unless flaky is 'pass'", () => {
  check(({report, jobs, policy}) => {
    if (!jobs.some(({ending}) => ending.kind === 'died')) return;
    const shown = report.tests.filter(crashDetailOf);
    expect(
      policy.flakyCrashes === 'pass' ? shown : shown.filter(({status}) => status === 'failed'),
    ).not.toEqual([]);
  });
});

test('without a crash, the verdicts are those of the first try with the fewest failures', () => {
  const statuses = ({tests}) => tests.map(({status}) => status);
  const failures = ({report}) => statuses(report).filter(status => status === 'failed').length;
  check(({report, tries, jobs, policy}) => {
    if (jobs.some(({ending}) => ending.kind === 'died') || tries.some(one => one.report.error)) return;
    const fewest = Math.min(...tries.map(failures));
    expect(statuses(report)).toEqual(statuses(tries.find(one => failures(one) === fewest).report));
    expect(jobs.map(({reason}) => reason)).toEqual(['first', 'retry', 'retry'].slice(0, tries.length));
    expect(fewest === 0 || tries.length === 1 + policy.retryFailed).toBe(true);
  });
});

test('what crashes every time dies in one try only', () => {
  check(
    ({jobs}) => {
      const crashes = jobs.flatMap(({crashes, retry}) =>
        crashes.map(({blamed}) => ({key: blamed.key, retry})),
      );
      expect(
        crashes.filter(({key, retry}) => crashes.some(other => other.key === key && other.retry < retry)),
      ).toEqual([]);
    },
    files({steady: true, flaky: true}),
  );
});
