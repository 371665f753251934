// The end of a run with every kind of line: what fails the build, what is excused, what is worth knowing, and a next step.
const {project, once} = require('../support/project');

const entry = (test, more) => ({file: 'cache.test.js', test, until: '2999-01-31', owner: '@cache', ...more});
const files = {
  'cache.test.js': "test('evicts', () => expect(3).toBe(2));\ntest('expires', () => {});",
  'cart.test.js':
    "const items = [];\ntest('adds', () => void items.push(1));\ntest('is empty', () => expect(items).toEqual([]));",
  'clock.test.js': `test('sorts by time', () => { ${once("throw new Error('out of order');")} });`,
  'late.test.js': "test('sends', () => {\n  setTimeout(() => { throw new Error('too late'); }, 300);\n});",
  'metrics.test.js': "test('starts metrics', () => void setInterval(() => {}, 60_000));",
  'quarantine.json': {
    version: 1,
    tests: [entry('evicts'), entry('expires', {mode: 'skip'}), entry('renamed')],
  },
};

test('the last lines of a run, and of its report', async () => {
  const findings = {openHandle: 'fail', lateError: 'warn'};
  const made = project(files, {
    config: {transform: {}, testSequencer: require.resolve('../support/name-sequencer')},
    abort: {retryFailed: 1, quarantine: 'quarantine.json', isolate: 'file', findings},
  });
  const {stderr} = await made.startJest(['-i']).done;
  const {stdout} = await made.cli(['report']);

  expect(stderr.split('Ran all test suites.\n')[1]).toMatchSnapshot('jest');
  expect(stdout.replace(/^The run of .*\n/, '')).toMatchSnapshot('report');
});
