// No test fails, and yet the status is not 0.
const {twins} = require('../support/differential');
const {project} = require('../support/project');

const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
const PASSES = "test('passes', () => {});";
const lastLine = ({stderr}) => stderr.trimEnd().split('\n').at(-1);
const COMPLAINS = {
  'action.js':
    "const core = require('@actions/core');\nmodule.exports = () =>\n  core.setFailed('no token');",
  'a.test.js': `test('complains', () => require('./action')());\n${PASSES}`,
};

test('a library that sets process.exitCode is named, in the last line and by status', async () => {
  const made = project(COMPLAINS, {config});
  const result = await made.startJest(['-i']).done;
  const reason =
    'The exit status is 1 because @actions/core set process.exitCode, at action.js:3, during "complains" in a.test.js.';

  expect([result.status, lastLine(result)]).toEqual([1, `jest-abort: ${reason}`]);
  expect((await made.cli(['status'])).stdout).toContain(reason);
});

test.each([
  ['in-band', ['-i'], {}],
  ['in workers', ['-w2', '--no-cache'], {}],
  ['taken back by a later file', ['-i'], {'b.test.js': "test('resets', () => { process.exitCode = 0; });"}],
])("the status stays stock's, %s, and is explained only if it is not 0", async (_, flags, more) => {
  const {sides} = twins({...COMPLAINS, 'b.test.js': PASSES, ...more});
  const [stock, ours] = await Promise.all(sides.map(side => side.startJest(flags).done));

  expect(ours.status).toBe(stock.status);
  expect(ours.stderr.includes('The exit status is')).toBe(stock.status !== 0);
});

test.each([
  [
    'a late log',
    {
      'a.test.js': `test('logs late', () => { require('os').later = () => console.log('late'); });`,
      'b.test.js': "test('calls it', () => require('os').later());",
    },
    {},
    /because .*log.* in a\.test\.js/,
  ],
  [
    'a missed threshold',
    {'lib.js': 'exports.unused = () => 1;', 'a.test.js': `require('./lib');\n${PASSES}`},
    {collectCoverage: true, coverageThreshold: {global: {functions: 100}}},
    /because of this: .*threshold/,
  ],
  [
    "code in Jest's own process",
    {'down.js': 'module.exports = () => { process.exitCode = 1; };', 'a.test.js': PASSES},
    {globalTeardown: './down.js'},
    /though no test failed\. It was set in Jest's own process/,
  ],
])('%s is given as the reason', async (_, files, more, reason) => {
  const result = await project(files, {config: {...config, ...more}}).startJest(['-i']).done;

  expect(result.status).toBe(1);
  expect(lastLine(result)).toMatch(reason);
});

test('a failed test is reason enough', async () => {
  const made = project({...COMPLAINS, 'b.test.js': "test('fails', () => expect(1).toBe(2));"}, {config});

  expect((await made.jest(['-i'])).stderr).not.toContain('The exit status is');
});
