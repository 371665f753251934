const {project} = require('../support/project');

const PRESET = {
  'node_modules/both/jest-preset.js':
    "module.exports = {projects: [{displayName: 'a'}, {displayName: 'b'}]};",
};
const check = (config, args = [], name = 'jest.config.js') =>
  project({...PRESET, [name]: `module.exports = ${config};`}).cli(['check', ...args]);
const wrapped = config => `require('jest-abort/config').withAbort(${config})`;

test.each([
  ["{preset: 'jest-abort'}", 0, /^protected +\.\n\n1 of 1 project protected/],
  ["(console.log('{'), {})", 1, /^not protected +\.: add runner: 'jest-abort\/runner'/],
  [
    "{runner: 'jest-abort/runner', projects: [{displayName: 'a'}, {displayName: 'b', runner: 'jest-abort/runner'}]}",
    1,
    /^not protected +a: .*withAbort.*\nprotected +b\n/,
  ],
  ["{preset: 'both', runner: 'jest-abort/runner'}", 1, /0 of 2 projects/],
  [wrapped("{preset: 'both'}"), 0, /^protected +a\nprotected +b\n/],
  [wrapped("async () => ({preset: 'both'})"), 0, /2 of 2 projects/],
  [wrapped("{}, {isolate: 'none'}"), 1, /Remove isolate: 'none'/],
])('%s exits %i', async (config, status, expected) => {
  expect(await check(config)).toMatchObject({status, stdout: expect.stringMatching(expected)});
});

test("Jest's arguments choose the config, and one that cannot be read is an error", async () => {
  expect((await check('{}', ['-c', 'jest.config.other.js'], 'jest.config.other.js')).status).toBe(1);
  expect(await check("{preset: 'absent'}")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Preset absent not found'),
  });
});

test("a user's own runner is not ours, though it lies where ours does", async () => {
  const own = {'packages/runner/dist/index.js': '', 'packages/runner/package.json': {name: 'own'}};
  const dir = project(own, {config: {runner: './packages/runner/dist/index.js'}});

  expect(await dir.cli(['check'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('a runner of its own'),
  });
});

test('warns of a package in which jest would read an unprotected config of its own', async () => {
  const made = project({
    'jest.config.js':
      "module.exports = require('jest-abort/config').withAbort({projects: ['<rootDir>/packages/*']});",
    'packages/bare/package.json': {name: 'bare', scripts: {test: 'jest --ci'}},
    'packages/own/jest.config.js': 'module.exports = {};',
    'packages/safe/jest.config.js': "module.exports = {preset: 'jest-abort'};",
  });
  const {status, stdout} = await made.cli(['check']);

  expect([status, stdout.match(/(?<=^ {2})\S+(?=: )/gm)]).toEqual([0, ['packages/bare', 'packages/own']]);
});
