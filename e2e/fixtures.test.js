// Fixtures that work. See also fixtures-endings and fixtures-failures.
const {fixture, freePort, HEAD, logging, survivors, SWC, withFixtures} = require('./support/fixtures');
const {SEGFAULT} = require('./support/project');

describe('two workers, a server on a fixed port, and a crash', () => {
  let app, run, port;
  const asks = name => `
test('${name} asks', async () => {
  const asking = useFixture('server');
  log('asked');
  const server = await asking;
  expect(server).toEqual({url: expect.any(String)});
  expect(await (await fetch(server.url)).text()).toBe('hello');
  expect(await useFixture('db')).toBe('db' + workerInfo().id);
});`;

  beforeAll(async () => {
    port = await freePort();
    app = withFixtures({
      'server.fixture.js': fixture(`
schema: require('zod').object({url: require('zod').string()}),
async setup() {
  await until(() => logged().filter(line => line === 'asked').length >= 2);
  const server = require('http').createServer((_, response) => response.end('hello'));
  await new Promise(resolve => server.listen(${port}, '127.0.0.1', resolve));
  log('up server');
  return {url: 'http://127.0.0.1:${port}', server};
},
async teardown({server}) {
  server.closeAllConnections();
  await new Promise(resolve => server.close(resolve));
  log('down server');
}`),
      'db.fixture.js': logging('db', {
        scope: 'worker',
        setup: "await fetch((await useFixture('server')).url)",
        teardown: "await fetch((await useFixture('server')).url)",
      }),
      'unused.fixture.js': "require('./tools').log('unused was loaded');",
      'a.test.js': `${asks('a')}
test('dies', () => { ${SEGFAULT} });
${asks('the next worker')}
test('a value is a copy', async () => {
  (await useFixture('server')).url = 'changed';
  expect(await useFixture('server')).toStrictEqual({url: 'http://127.0.0.1:${port}'});
});
afterAll(() => log('a ended'));`,
      'b.test.js': `${asks('b')} afterAll(() => log('b ended'));`,
    });
    run = await app.jest(['-w2', '--testTimeout=60000']);
  });
  const logged = pattern => app.lines('log').filter(line => pattern.test(line));

  test('every test reaches the server, before and after the death', () => {
    expect(run.verdicts).toEqual([
      'passed: a asks',
      'failed: dies',
      'passed: the next worker asks',
      'passed: a value is a copy',
      'passed: b asks',
    ]);
    expect(run.message('dies')).toContain('SIGSEGV');
  });

  test('a run fixture is set up once, and a worker fixture once for each id', () => {
    expect(logged(/^up/).sort()).toEqual(['up db1', 'up db2', 'up server']);
  });

  test('teardown comes after the last test, once and in reverse order', () => {
    const reversed = logged(/^up/)
      .map(line => line.replace('up', 'down'))
      .reverse();
    expect(logged(/^down/)).toEqual(reversed);
    expect(app.lines('log').slice(-3)).toEqual(reversed);
    expect(logged(/ended/)).toHaveLength(2);
  });

  test('a fixture that nobody asks for is not loaded', () => {
    expect(logged(/unused/)).toEqual([]);
  });

  test('no process is left, and the port is free', async () => {
    expect(survivors(app)).toEqual([]);
    expect(await freePort(port)).toBe(port);
  });
});

test('a fixture module may be TypeScript or an ES module', async () => {
  const esm = (value, before = '') => `import {defineFixture} from 'jest-abort';
${before}
export default defineFixture({scope: 'run', setup: () => ${value}});`;
  const typed = esm('word as string', "import {word} from './word';");
  const app = withFixtures(
    {
      'typed.fixture.ts': typed,
      'word.ts': "export const word: string = 'typed';",
      'throws.fixture.ts': esm("{ throw new Error('no luck'); }", 'type A = 1;\ntype B = 2;'),
      'native.fixture.mjs': esm("'native'"),
      'awaiting.fixture.mjs': esm('word', "const word = await Promise.resolve('awaiting');"),
      'esm/package.json': {type: 'module'},
      'esm/plain.fixture.js': esm("'esm/plain'"),
      'esm/typed.fixture.ts': typed,
      'esm/word.ts': "export const word: string = 'esm/typed';",
      'a.test.js': `
test('dies', async () => { await useFixture('typed'); ${SEGFAULT} });
test('throws', () => useFixture('throws'));
test.each(['typed', 'native', 'awaiting', 'esm/plain', 'esm/typed'])('%s', async name => {
  expect(await useFixture(name)).toBe(name);
});`,
    },
    {config: {transform: SWC}},
  );
  const {tests, message} = await app.jest();

  expect(message('dies')).toContain('SIGSEGV');
  expect(message('throws')).toMatch(/no luck\n.*throws\.fixture\.ts:4:/);
  expect(tests.slice(2).map(({failureMessages}) => failureMessages)).toEqual([[], [], [], [], []]);
});

test('projects share a fixture that they name by the same module', async () => {
  const shared = {testEnvironmentOptions: {abort: {retries: 0, fixtures: {db: './db.fixture.js'}}}};
  const projects = ['a', 'b'].map(name => ({
    displayName: name,
    preset: 'jest-abort',
    transform: {},
    testMatch: [`**/${name}.test.js`],
    ...shared,
  }));
  const app = withFixtures(
    {
      'db.fixture.js': logging('db'),
      'a.test.js': `test('a', async () => { await useFixture('db'); ${SEGFAULT} });`,
      'b.test.js': "test('b', async () => expect(await useFixture('db')).toBe('db'));",
    },
    {config: {projects}},
  );

  expect((await app.jest()).verdicts).toEqual(['failed: a', 'passed: b']);
  expect(app.lines('log')).toEqual(['up db', 'down db']);
});

describe('a setup that takes longer than the timeout and hangTimeout together', () => {
  const TIMEOUT = 1000;
  const SETUP = 3500;
  let run;

  beforeAll(async () => {
    const slow = `${HEAD} module.exports = {scope: 'run', setup: () => sleep(${SETUP})};`;
    const names = ['test', 'each', 'all', 'concurrent'];
    run = await withFixtures(
      {
        ...Object.fromEntries(names.map(name => [`${name}.fixture.js`, slow])),
        'a.test.js': `
test('waits', () => useFixture('test'), ${TIMEOUT});
describe('beforeEach', () => {
  beforeEach(() => useFixture('each'), ${TIMEOUT});
  test('waits', () => {});
});
test('is slow itself', async () => { await useFixture('test'); await new Promise(() => {}); }, 100);
test('dies', () => { ${SEGFAULT} });`,
        'b.test.js': `
describe('beforeAll', () => {
  beforeAll(() => useFixture('all'), ${TIMEOUT});
  test('waits', () => {});
});
test('hangs', async () => { await useFixture('all'); for (;;); }, 100);`,
        'c.test.js': `
test.concurrent('one of two waits', () => useFixture('concurrent'), ${TIMEOUT});
test.concurrent('two of two waits', () => useFixture('concurrent'), ${TIMEOUT});`,
      },
      {abort: {hangTimeout: 2000}},
    ).jest(['-w3', '--testTimeout=60000']);
  });

  test.each(['waits', 'beforeEach waits', 'beforeAll waits', 'one of two waits', 'two of two waits'])(
    '"%s" passes, and its duration leaves the wait out',
    name => {
      const {status, duration} = run.tests.find(({fullName}) => fullName === name);
      expect(status).toBe('passed');
      expect(duration).toBeGreaterThanOrEqual(0);
      expect(duration).toBeLessThan(SETUP);
    },
  );

  test('a test that is slow itself still times out, and one that hangs is still killed', () => {
    expect(run.message('is slow itself')).toContain('Exceeded timeout of 100 ms');
    expect(run.message('hangs')).toContain('It was stuck at:');
    expect(run.message('dies')).toContain('SIGSEGV');
  });
});
