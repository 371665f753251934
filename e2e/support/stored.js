// For tests of the commands that read or continue a stored run.
const {installed, node, summarize} = require('./project');

const JEST = [node, installed('jest/bin/jest.js'), '--no-watchman'];

/** Config under which files run in the order of their names, and cheaply. */
const IN_ORDER = {
  transform: {},
  testSequencer: require.resolve('./name-sequencer'),
  testTimeout: 170_000,
};
const ENVIRONMENT_ALONE = {...IN_ORDER, preset: undefined, testEnvironment: 'jest-abort/environment'};
const TEST_RUNNER_ALONE = {...IN_ORDER, preset: undefined, testRunner: 'jest-abort/circus'};

/** A statement that leaves its process's id in the file `name`. */
const sign = name => `require('fs').writeFileSync(__dirname + '/${name}', process.pid + '\\n');`;
/** The body of a test that signs and never ends. */
const stall = name => `${sign(name)} return new Promise(() => {});`;

/** Runs `jest-abort report`, and adds what `Project#jest` adds. */
async function reportOf(project, dirs = []) {
  const ended = await project.cli(['report', ...dirs, '--json', 'report.json']);
  if (ended.status !== 0) throw new Error(`report failed:\n${ended.output}`);
  return {...ended, ...summarize(JSON.parse(project.read('report.json')), project.dir)};
}

/** Runs `jest-abort run`, and adds the `report` made afterwards and how often the command was started. */
async function supervise(project, command = [...JEST, '-i'], {args = [], env} = {}) {
  const ended = await project.cli(['run', ...args, '--', ...command], {env});
  const starts = ended.stderr.split('jest-abort: starting again').length;
  return {...ended, starts, report: await reportOf(project)};
}

module.exports = {JEST, IN_ORDER, ENVIRONMENT_ALONE, TEST_RUNNER_ALONE, sign, stall, reportOf, supervise};
