const {project, SEGFAULT} = require('../support/project');

/** The timer strikes once the environment is torn down, and the worker then waits for it. */
const run = (late, lateError) =>
  project(
    {
      'lib.js': 'exports.f = () => {};',
      'environment.js': `module.exports = class extends require('jest-environment-node').default {
  async teardown() { await super.teardown(); require('os').isOver = true; }
};`,
      'a.test.js': `const [os, faults] = [require('os'), require('faults')];
test('a', () => {
  const {setInterval, clearInterval} = require('timers');
  const timer = setInterval(() => { if (os.isOver) { clearInterval(timer); ${late} } }, 20);
});`,
    },
    {
      config: {transform: {}, testEnvironment: './environment.js', workerIdleMemoryLimit: '1GB'},
      abort: lateError && {findings: {lateError}},
    },
  ).jest();
const THROW = "throw new Error('too late');";

test('an error after the end of a file fails it by default, and the message names the switch', async () => {
  const result = await run(THROW);

  expect(result.verdicts).toEqual(['passed: a', expect.stringMatching(/^failed: \(crash /)]);
  expect(result.stderr).toMatch(/too late[^]*lateError: 'warn'/);
  expect(result.status).toBe(1);
});

test("'warn' makes it a warning with its line", async () => {
  const result = await run(THROW, 'warn');

  expect(result.verdicts).toEqual(['passed: a']);
  expect(result.stderr).toMatch(/a\.test\.js: after its end, Error: too late, at a\.test\.js:4/);
  expect(result.status).toBe(0);
});

test("'off' says nothing", async () => {
  const result = await run(THROW, 'off');

  expect(result.stderr).not.toContain('too late');
  expect(result.status).toBe(0);
});

test("a native death stays a failure at 'warn'", async () => {
  const result = await run(SEGFAULT.replace("require('faults')", 'faults'), 'warn');

  expect(result.stderr).toContain('SIGSEGV');
  expect(result.status).toBe(1);
});
