const {resolve} = require('node:path');
const {resolveOptions} = require('../src/options/resolve');
const {ALL_OPTIONS, OPTIONS} = require('../src/options/table');
const {fits} = require('../src/options/value-types');
const {validate} = require('../src/options/options-schema');

const options = sources => resolveOptions({env: {}, rootDir: '/root', projectRoot: '/root/app', ...sources});

test('the defaults are the documented ones', () => {
  expect(options({})).toMatchObject({
    dir: '/root/node_modules/.cache/jest-abort',
    crashLog: undefined,
    markerFile: undefined,
    resume: 'auto',
    crashRetries: 1,
    flakyCrashes: 'fail',
    maxCrashesPerFile: 10,
    maxCrashes: 50,
    hangTimeout: 300_000,
    isolate: 'worker',
  });
});

test('a variable overrides the project, which overrides the runner', () => {
  const sources = {
    runner: {crashRetries: 2, maxCrashes: 2, hangTimeout: 2},
    project: {crashRetries: undefined, maxCrashes: 3, hangTimeout: 3},
    env: {JEST_ABORT_HANG_TIMEOUT: '0', JEST_ABORT_FLAKY: 'pass'},
  };
  expect(options(sources)).toMatchObject({
    crashRetries: 2,
    maxCrashes: 3,
    hangTimeout: 0,
    flakyCrashes: 'pass',
  });
});

test('each kind of finding has a variable, which leaves the others as they are', () => {
  const sources = {project: {findings: {memory: 'off'}}, env: {JEST_ABORT_FINDINGS_OPEN_HANDLE: 'fail'}};
  expect(options(sources).findings).toEqual({memory: 'off', openHandle: 'fail'});
});

test.each(['', '  '])('a variable set to %j counts as unset', text => {
  const env = {JEST_ABORT_RETRIES: text, JEST_ABORT_CRASH_LOG: text};
  expect(options({project: {crashRetries: 4}, env})).toMatchObject({crashRetries: 4, crashLog: undefined});
});

test('paths are relative to the root directory, and in a variable to the working directory', () => {
  const project = {dir: 'state', markerFile: '<rootDir>/marker.json'};
  expect(options({project, env: {JEST_ABORT_CRASH_LOG: '123'}})).toMatchObject({
    dir: '/root/state',
    markerFile: '/root/app/marker.json',
    crashLog: resolve('123'),
  });
});

test.each([
  [{crashRetires: 1}, 'Unknown option "crashRetires". Did you mean "crashRetries"?'],
  [{crashlog: 'a'}, 'Did you mean "crashLog"?'],
  [{crashRetries: -1}, 'Option "crashRetries" must be a whole number of 0 or more, but got -1.'],
  [{crashRetries: '2'}, `must be a whole number of 0 or more, but got '2'.`],
  [{maxCrashes: 0}, 'Option "maxCrashes" must be a whole number of 1 or more'],
  [{resume: 'replya'}, `but got 'replya'. Did you mean 'replay'?`],
  [{execArgv: '--a'}, 'Option "execArgv" must be a list of Node flags'],
  [{schedule: [{files: 'a', lok: 'db'}]}, 'Unknown option "schedule.0.lok". Did you mean "lock"?'],
  [{findings: {openHandles: 'fail'}}, 'Unknown option "findings.openHandles". Did you mean "openHandle"?'],
  [{findings: {timeout: 'fail'}}, 'Option "findings.timeout" must be'],
  [{findings: 'off'}, 'Option "findings" must be an object'],
  [{memoryLimit: 600}, 'Option "memoryLimit" must be a size of 1 MB or more'],
  [true, 'The options must be an object, but got true.'],
])('%j is refused', (project, message) => {
  expect(() => options({project})).toThrow(message);
});

test('an error names where the options came from, and every fault in them', () => {
  expect(() => options({project: {flaky: 1, dir: ''}})).toThrow(
    /testEnvironmentOptions\.abort:\n.*"flaky".*\n.*"dir"/,
  );
  expect(() => options({env: {JEST_ABORT_RETRIES: 'two'}})).toThrow(/JEST_ABORT_RETRIES:\n.*but got 'two'/);
});

test('a value passes without the schema exactly when the schema takes it', () => {
  const words = Object.values(OPTIONS).flatMap(({accepts}) => accepts.values ?? []);
  const values = [
    ...words,
    '',
    ' ',
    '1',
    0,
    -0,
    1,
    -1,
    1.5,
    2 ** 53,
    NaN,
    Infinity,
    1n,
    true,
    null,
    [],
    ['on'],
    {},
    '8GB',
    {timeout: 'off'},
    {timeout: 'fail'},
    [{files: 'a', lock: [{name: 'b', max: 0}]}],
    [{files: ['a'], lock: 'b'}],
    [{}],
  ];
  const names = [...Object.keys(OPTIONS), 'unknown', 'toString'];
  const given = names.flatMap(name => values.map(value => ({[name]: value})));
  const takenBySchema = options => {
    try {
      return Boolean(validate(options, ALL_OPTIONS, 'a test'));
    } catch {
      return false;
    }
  };

  expect(given.filter(one => fits(one, ALL_OPTIONS))).toEqual(given.filter(takenBySchema));
  expect(given.filter(one => fits(one, ALL_OPTIONS))).toContainEqual({crashRetries: 0});
});

test('retries and flaky, and their variables, are the same as crashRetries and flakyCrashes', () => {
  const both = ({crashRetries, flakyCrashes}) => [crashRetries, flakyCrashes];

  expect(both(options({project: {retries: 3, flaky: 'pass'}}))).toEqual([3, 'pass']);
  expect(both(options({runner: {crashRetries: 2}, project: {retries: 0}}))).toEqual([0, 'fail']);
  expect(
    both(options({project: {crashRetries: 2}, env: {JEST_ABORT_RETRIES: '0', JEST_ABORT_FLAKY: 'pass'}})),
  ).toEqual([0, 'pass']);
  expect(both(options({env: {JEST_ABORT_CRASH_RETRIES: '4', JEST_ABORT_RETRIES: '0'}}))).toEqual([4, 'fail']);
});
