// In-band, stock Jest shares its memory with the tests. What cannot be copied to a worker runs there too.
const {twins} = require('../support/differential');
const {project, SEGFAULT} = require('../support/project');

const passing = `test('passes', () => {});`;
const notices = ({stderr}) => stderr.match(/^jest-abort: .*/gm) ?? [];

async function bothPass(files, options, env) {
  const {stock, ours} = await twins(files, options).run(['-i'], {env});
  expect([stock.status, ours.status]).toEqual([0, 0]);
  expect(ours.json).toEqual(stock.json);
  expect(ours.events).toEqual(stock.events);
  return ours;
}

describe('in the config', () => {
  test('a pattern crosses, and so does a circular reporter option', async () => {
    const source = `{
      transform: {'\\\\.js$': ['babel-jest', {ignore: [/vendor/]}]},
      reporters: [...base.reporters, ['<rootDir>/reporter.js', (self => (self.self = self))({log() {}})]],
    }`;
    const ours = await bothPass(
      {'a.test.js': passing, 'reporter.js': 'module.exports = class {};'},
      {source},
    );

    expect(notices(ours)).toEqual([]);
  });

  test("a function sends the project to Jest's process, with one notice", async () => {
    const file = `test('calls', () => expect(double(2)).toBe(4));`;
    const source = '{testEnvironmentOptions: {double: n => n * 2}}';
    const ours = await bothPass({'a.test.js': file, 'b.test.js': file}, {source});

    expect(notices(ours)).toEqual([expect.stringMatching(/testEnvironmentOptions\.double .* unprotected/)]);
  });
});

describe('from globalSetup', () => {
  const config = {globalSetup: './setup.js'};
  const setup = `module.exports = () => {
  globalThis.PORT = 80;
  globalThis.server = new (class { hits = 0; hit() { return ++this.hits; } })();
  process.handles = [globalThis.server];
};`;

  test('an object that tests use is the same one in each of them', async () => {
    const ours = await bothPass(
      {
        'setup.js': setup,
        'a.test.js': `test('before', () => {}); test('a', () => expect(server.hit()).toBe(1));`,
        'b.test.js': `test('b', () => expect(server.hit()).toBe(2));`,
      },
      {config},
    );

    expect(notices(ours)).toEqual([expect.stringMatching(/globalThis\.server .* unprotected/)]);
  });

  test('an object reaches the environment', async () => {
    const environment = `module.exports = class extends require('jest-environment-node').default {
  async setup() { await super.setup(); this.global.hits = process.handles[0].hit(); }
};`;
    const files = {
      'setup.js': setup,
      'environment.js': environment,
      'a.test.js': `test('a', () => expect(hits).toBe(1));`,
    };

    expect(
      notices(await bothPass(files, {config: {...config, testEnvironment: './environment.js'}})),
    ).toHaveLength(1);
  });

  test('an object that is only kept for globalTeardown costs no protection', async () => {
    const file = `test('reads', () => expect(PORT).toBe(80)); test('dies', () => { ${SEGFAULT} });`;
    // Setting an option loads zod, which has globals of its own.
    const files = {'setup.js': setup, 'a.test.js': `require('zod'); ${file}`};
    const run = await project(files, {config, abort: {crashRetries: 0}}).jest();

    expect(run.verdicts).toEqual(['passed: reads', 'failed: dies']);
    expect(notices(run)).toEqual([]);
  });
});

test('Stryker, which shares memory with the tests, gets them in its own process', async () => {
  const file = `test('a', () => expect(require('vm').runInThisContext('process').mainModule.filename).toMatch(/jest\\.js$/));`;
  const ours = await bothPass({'a.test.js': file}, {}, {STRYKER_MUTATOR_WORKER: '0'});

  expect(notices(ours)).toEqual([expect.stringContaining('Stryker')]);
});
