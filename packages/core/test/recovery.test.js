const {finishFile, idleEntries} = require('../src/recovery');
const {MAX_PLUGIN_TRIES} = require('../src/recovery/transitions');
const {mergeProgress} = require('../src/recovery/merge-progress');
const {crashCount} = require('../src/recovery/progress');
const {MAX_LOADS_WITH_NEW_TESTS} = require('../src/recovery/recover');
const {crashDetailOf, isNotRun} = require('../src/verdicts/kinds');
const {verdictsOf} = require('../src/recovery/finishing/verdicts');
const {POLICY} = require('./support/samples');
const {runFile, SimulatedFile} = require('./support/simulator');

const always = extra => ({on: () => true, ...extra});
const onTurn = (...turns) => ({on: turn => turns.includes(turn)});
const passing = (title, extra) => ({title, ...extra});
const crashing = (title, fault = always(), extra) => ({title, fault, ...extra});
const around = middle => [passing('a'), middle, passing('z')];

function summary(verdicts) {
  return verdicts.map(({verdict}) => {
    const crashed = verdict.status === 'failed' && crashDetailOf(verdict);
    return `${verdict.fullName}: ${crashed ? 'crashed' : isNotRun(verdict) ? 'not run' : verdict.status}`;
  });
}

function run(children, {faults, seesFailures, ...options} = {}) {
  const file = new SimulatedFile({children, seesFailures}, faults);
  const result = runFile(file, options);
  return {...result, file, shown: summary(result.verdicts), modes: result.plans.map(({mode}) => mode)};
}

describe('a test that crashes', () => {
  test.each([0, 1, 3])('is tried %i more times, and the others run once', crashRetries => {
    const {shown, crashes, file} = run(around(crashing('b')), {crashRetries});
    expect(shown).toEqual(['a: passed', 'b: crashed', 'z: passed']);
    expect(crashes.map(({attempt}) => attempt)).toEqual([1, 2, 3, 4].slice(0, crashRetries + 1));
    expect([...file.starts.values()]).toEqual([1, crashRetries + 1, 1]);
  });

  test('is not tried again after a hang', () => {
    expect(run(around(crashing('b', always({hang: true})))).crashes).toHaveLength(1);
  });

  test('only once still fails, and says that it did not recur', () => {
    const {shown, verdicts} = run(around(crashing('b', onTurn(0))));
    expect(shown).toEqual(['a: passed', 'b: crashed', 'z: passed']);
    expect(crashDetailOf(verdicts[1].verdict).recurrence).toEqual({
      crashes: 1,
      survived: true,
      passedTraced: true,
    });
  });

  test("only once passes under flakyCrashes: 'pass', after a run from the file's start", () => {
    const {shown, modes, progress, policy} = run(around(crashing('b', onTurn(0))), {flakyCrashes: 'pass'});
    expect(shown).toEqual(['a: passed', 'b: passed', 'z: passed']);
    expect(modes).toEqual(['first', 'replay']);
    expect(crashCount(progress, policy)).toBe(0);
  });

  test('is found among concurrent tests even without retries', () => {
    const tests = around(crashing('b')).map(test => ({...test, concurrent: true}));
    expect(run(tests, {crashRetries: 0}).shown).toEqual(['a: passed', 'b: crashed', 'z: passed']);
  });

  test("is skipped on a plugin's word, and tried a limited number of times on it", () => {
    expect(run(around(crashing('b')), {decide: () => 'skip'}).shown[1]).toBe('b: pending');
    expect(run(around(crashing('b')), {decide: () => 'retry'}).crashes).toHaveLength(MAX_PLUGIN_TRIES);
  });
});

describe('evidence that points elsewhere', () => {
  const jobsOf = ({plans}) =>
    plans.map(({mode, purpose, standIns}) =>
      [mode, purpose, standIns?.some(({wait}) => wait) && 'wait'].filter(Boolean).join(' '),
    );

  test.each([
    ['0', 'replay'],
    ['import', 'resume'],
  ])('at %s leaves the blame where it is, if a wait in its place lives', (owner, mode) => {
    const result = run(around(crashing('b', always({owner}))));
    expect(result.shown).toEqual(['a: passed', 'b: crashed', 'z: passed']);
    expect(jobsOf(result)).toEqual(['first', 'resume trace', `${mode} wait`]);
  });

  test('moves the blame if that wait dies, in one more job than a plain crash takes', () => {
    const result = run([passing('a', {leaves: true}), passing('b', {slow: true}), passing('z')], {
      seesFailures: false,
    });
    expect(result.shown).toEqual(['a: crashed', 'b: passed', 'z: passed']);
    expect(jobsOf(result)).toEqual(['first', 'resume trace', 'replay trace', 'replay wait']);
  });

  test('moves nothing where the experiment may not be made', () => {
    const {shown} = run([passing('a', {leaves: true}), passing('b', {slow: true})], {resume: 'remaining'});
    expect(shown).toEqual(['a: passed', 'b: crashed']);
  });

  test('does not choose among concurrent tests', () => {
    const tests = around(crashing('b', always({owner: '0'}))).map(test => ({...test, concurrent: true}));
    expect(run(tests).shown).toEqual(['a: passed', 'b: crashed', 'z: passed']);
  });
});

describe.each(['fail', 'pass'])("a crash that tracing hides, under flakyCrashes: '%s'", flakyCrashes => {
  test('fails, and is not said to have gone away', () => {
    const {shown, verdicts} = run(around(crashing('b', always({shy: true}))), {flakyCrashes});
    expect(shown).toEqual(['a: passed', 'b: crashed', 'z: passed']);
    expect(crashDetailOf(verdicts[1].verdict).recurrence).toEqual({
      crashes: 2,
      survived: false,
      passedTraced: true,
    });
  });
});

describe('resume', () => {
  const stateful = [passing('a', {leavesState: true}), crashing('b'), passing('z', {needsState: true})];

  test.each([
    ['auto', 'passed', ['first', 'resume', 'replay']],
    ['remaining', 'failed', ['first', 'resume']],
    ['replay', 'passed', ['first', 'replay']],
    ['off', 'not run', ['first']],
  ])("'%s' leaves a test that needs an earlier one's state as %s", (resume, status, expected) => {
    const {shown, modes} = run(stateful, {resume, crashRetries: 0});
    expect(shown).toEqual(['a: passed', 'b: crashed', `z: ${status}`]);
    expect(modes).toEqual(expected);
  });

  test("'auto' confirms a resumed worker's death by a replay, and ends with one for coverage", () => {
    const {modes} = run([passing('a'), crashing('b'), crashing('c'), passing('z')], {
      crashRetries: 0,
      coverage: true,
    });
    expect(modes).toEqual(['first', 'resume', 'replay', 'resume', 'replay']);
  });

  test('a test that dies only for lack of earlier state passes, and is no crash', () => {
    const {shown, crashes} = run([...stateful.slice(0, 2), passing('z', {diesWithoutState: true})]);
    expect(shown).toEqual(['a: passed', 'b: crashed', 'z: passed']);
    expect(crashes.map(({test}) => test)).toEqual(['b', 'b']);
  });

  test('a failure that no replay could confirm is not run, rather than failed', () => {
    const {shown} = run([...stateful, crashing('y')], {crashRetries: 0, haltAfter: 1});
    expect(shown).toEqual(['a: passed', 'b: crashed', 'z: not run', 'y: not run']);
  });
});

describe('limits', () => {
  const tests = [crashing('a'), crashing('b'), passing('z')];

  test.each([
    [{maxCrashesPerFile: 2}, 'this file reached maxCrashesPerFile (2)'],
    [{haltAfter: 2}, 'the run reached maxCrashes'],
  ])('%j lets the last crash have its retry and names the reason', (options, reason) => {
    const {shown, verdicts, crashes} = run(tests, options);
    expect(shown).toEqual(['a: crashed', 'b: crashed', 'z: not run']);
    expect(crashes).toHaveLength(4);
    expect(verdicts[2].verdict.failureMessages).toEqual([`Not run: ${reason}.`]);
  });
});

describe('a hook that crashes', () => {
  const block = (hooks, ...more) => ({title: 'd', ...hooks, children: [passing('b'), ...more]});

  test('beforeAll fails the tests under it as one crash', () => {
    const {shown, progress, policy} = run(around(block({beforeAll: always()}, passing('c'))));
    expect(shown).toEqual(['a: passed', 'd b: crashed', 'd c: crashed', 'z: passed']);
    expect(crashCount(progress, policy)).toBe(1);
  });

  test('beforeAll is not reached again in a replay for the sake of a todo test', () => {
    const tests = around(block({beforeAll: always()}, passing('c', {off: 'todo'})));
    const {shown, crashes} = run(tests, {coverage: true});
    expect(shown).toEqual(['a: passed', 'd b: crashed', 'd c: todo', 'z: passed']);
    expect(crashes).toHaveLength(2);
  });

  test('beforeAll, only in replays, keeps its finished tests and loses no later one', () => {
    const tests = [block({beforeAll: {on: turn => turn > 0}}), crashing('c'), passing('z')];
    const {shown, progress} = run(tests, {resume: 'replay', crashRetries: 0});
    expect(shown).toEqual(['d b: passed', 'c: crashed', 'z: passed']);
    expect(progress.overruled.map(({phase}) => phase)).toEqual(['beforeAll', 'beforeAll']);
  });

  test('beforeAll, when excused, does not fail a test that never got its turn', () => {
    const tests = [block({beforeAll: onTurn(0)}, crashing('c'), passing('e'))];
    const {shown} = run(tests, {
      flakyCrashes: 'pass',
      decide: count => (count ? 'fail' : undefined),
      resume: 'off',
    });
    expect(shown).toEqual(['d b: passed', 'd c: crashed', 'd e: not run']);
  });

  test('afterAll adds an entry', () => {
    expect(run(around(block({afterAll: always()}))).shown).toEqual([
      'a: passed',
      'd b: passed',
      'z: passed',
      'd (crash in afterAll hook): crashed',
    ]);
  });
});

describe('a death outside any test', () => {
  const tests = around(passing('b'));
  const allPassed = ['a: passed', 'b: passed', 'z: passed'];

  test.each([
    ['startup', '(crash while the worker started)'],
    ['load', '(crash while loading the file)'],
    ['between', '(crash between tests)'],
    ['teardown', '(crash in environment teardown)'],
    ['idle', '(crash after the file finished)'],
  ])('in phase %s adds an entry and blames no test', (phase, title) => {
    expect(run(tests, {faults: {[phase]: onTurn(0)}}).shown).toEqual([...allPassed, `${title}: crashed`]);
  });

  test('between tests does not stop a file that is getting on, even without retries', () => {
    const {shown} = run(tests, {crashRetries: 0, faults: {between: always()}});
    expect(shown).toEqual([...allPassed, '(crash between tests): crashed']);
  });

  test('on every load ends the file after its retries', () => {
    const {shown, crashes} = run(tests, {crashRetries: 2, faults: {load: always()}});
    expect(shown).toEqual(['(crash while loading the file): crashed']);
    expect(crashes).toHaveLength(3);
  });

  test('ends the file when it alternates with deaths that leave no marker', () => {
    const faults = {startup: {on: turn => turn % 2 === 1}};
    const {shown} = run([crashing('a', always({unreadable: true}))], {faults});
    expect(shown).toEqual(['a: not run', '(crash while the worker started): crashed']);
  });

  test('after the result was handed in gives a failed entry', () => {
    const {crashes} = run(tests, {faults: {idle: always()}});
    expect(summary(idleEntries(crashes, '/project'))).toEqual(['(crash after the file finished): crashed']);
  });
});

describe('a file that differs between loads', () => {
  test('reports the test that vanished and runs the one that appeared', () => {
    const tests = [crashing('a'), passing('old', {loads: n => n === 0}), passing('new', {loads: n => n > 0})];
    expect(run(tests).shown).toEqual(['a: crashed', 'old: not run', 'new: passed']);
  });

  test('recognises a test with a random title by its place', () => {
    const {shown} = run(around(crashing('b', always(), {line: 2, randomTitle: true})));
    expect(shown).toEqual(['a: passed', 'b 2: crashed', 'z: passed']);
  });

  test.each([{flakyCrashes: 'pass'}, {decide: () => 'skip'}])(
    'ends though each load has a new crash: %o',
    options => {
      const {plans} = run([crashing('a', always(), {randomTitle: true})], options);
      expect(plans.length).toBeLessThanOrEqual(MAX_LOADS_WITH_NEW_TESTS + 1);
    },
  );

  test('keeps a beforeAll hook blamed for the tests of every load', () => {
    const children = [
      passing('a'),
      passing('even', {loads: n => n % 2 === 0}),
      passing('odd', {loads: n => n % 2 === 1}),
    ];
    const {shown} = run([{title: 'd', beforeAll: always(), children}]);
    expect(shown).toEqual(['d a: crashed', 'd even: crashed', 'd odd: crashed']);
  });
});

test('a file that never started is reported as not run', () => {
  const {verdicts} = finishFile(mergeProgress([]), {...POLICY, halted: 'the run is over'}, '/project');
  expect(summary(verdicts)).toEqual(['(file not run): not run']);
});

test('shares of one file that met the same crash report it once', () => {
  const shares = [0, 1].map(() => run([passing('a')], {faults: {teardown: always()}}).progress);
  expect(summary(verdictsOf(mergeProgress(shares), POLICY, '/project'))).toEqual([
    'a: passed',
    '(crash in environment teardown): crashed',
  ]);
});
