// However a run ends, teardown runs once and in reverse order, and no process is left.
const fs = require('node:fs');
const {logging, survivors, withFixtures} = require('./support/fixtures');
const {until} = require('./support/process');
const {SEGFAULT} = require('./support/project');

const LIFE = ['up first', 'up second1', 'down second1', 'down first'];
const USE = "await useFixture('first'); await useFixture('second');";
const SAY_READY = "require('fs').writeSync(2, 'ready\\n');";
const WAIT = `${SAY_READY} await new Promise(() => {});`;
const CRASH = `test('dies', async () => { ${USE} ${SEGFAULT} });`;
const litter = app => fs.readdirSync(app.path('tmp')).filter(name => name.startsWith('jest-abort'));

/** The first fixture has a child that must last until teardown. The second is the slower to tear down. */
const twoFixtures = (files, options) =>
  withFixtures(
    {
      'first.fixture.js': logging('first', {
        setup: "noteChild(globalThis.child = require('child_process').spawn('sleep', ['600']))",
        teardown: "if (child.signalCode) log('its child was killed')",
      }),
      'second.fixture.js': logging('second', {scope: 'worker', teardown: 'await sleep(200)'}),
      ...files,
    },
    options,
  );

test('a green run', async () => {
  const app = twoFixtures({'a.test.js': `test('uses', async () => { ${USE} });`});
  const {status, stderr} = await app.jest();

  expect(status).toBe(0);
  expect(stderr).not.toContain('jest-abort');
  expect(app.lines('log')).toEqual(LIFE);
  expect(survivors(app)).toEqual([]);
});

test('--bail', async () => {
  const app = twoFixtures({'a.test.js': CRASH, 'b.test.js': CRASH});
  const {status, stderr} = await app.startJest(['--bail', '-i']).done;

  expect(status).toBe(1);
  expect(stderr).toMatch(/Test Suites: 1 failed, 1 of 2 total/);
  expect(app.lines('log')).toEqual(LIFE);
  expect(survivors(app)).toEqual([]);
});

test('Ctrl+C to the whole group', async () => {
  const app = twoFixtures({'a.test.js': `${CRASH} test('waits', async () => { ${USE} ${WAIT} }, 600000);`});
  const jest = app.startJest();
  await jest.waitFor(/ready\n/);
  const atExit = new Promise(resolve => jest.child.on('exit', () => resolve(app.lines('log'))));
  jest.signalGroup('SIGINT');

  expect((await jest.done).status).toBe(130);
  expect(await atExit).toEqual(LIFE);
  expect(survivors(app)).toEqual([]);
});

test('Ctrl+C during a setup lets it finish, and tears it down', async () => {
  const app = withFixtures({
    'slow.fixture.js': logging('slow', {
      setup: `${SAY_READY} await until(() => require('fs').existsSync('go'))`,
    }),
    'a.test.js': "test('waits', () => useFixture('slow'));",
  });
  const jest = app.startJest();
  await jest.waitFor(/ready\n/);
  jest.signalGroup('SIGINT');
  await jest.waitFor(/interrupted by SIGINT/);
  app.write({go: ''});

  expect((await jest.done).status).toBe(130);
  expect(app.lines('log')).toEqual(['up slow', 'down slow']);
});

test('SIGKILL of Jest', async () => {
  const app = twoFixtures({
    'a.test.js': `${CRASH} test('waits', async () => { ${USE} ${WAIT} }, 600000);`,
    'tmp/kept': '',
  });
  const jest = app.startJest([], {env: {TMPDIR: app.path('tmp')}});
  await jest.waitFor(/ready\n/);
  jest.child.kill('SIGKILL');
  await jest.done;
  await until(() => survivors(app).length === 0);

  expect(app.lines('log')).toEqual(LIFE);
  expect(litter(app)).toEqual([]);
});

test('SIGKILL of Jest while a setup spins and another waits for it', async () => {
  const app = twoFixtures(
    {
      'spins.fixture.js': logging('spins', {setup: `${SAY_READY} for (;;);`}),
      'waits.fixture.js': logging('waits', {setup: "await useFixture('spins')"}),
      'a.test.js': `test('waits', async () => { ${USE} await useFixture('waits'); });`,
      'tmp/kept': '',
    },
    {abort: {hangTimeout: 1000}},
  );
  const jest = app.startJest([], {env: {TMPDIR: app.path('tmp')}});
  await jest.waitFor(/ready\n/);
  jest.child.kill('SIGKILL');
  await until(() => survivors(app).length === 0);

  expect(app.lines('log')).toEqual(LIFE);
  expect(litter(app)).toEqual([]);
});

test("a crash of Jest itself, under isolate: 'none'", async () => {
  const app = twoFixtures({'a.test.js': CRASH}, {abort: {isolate: 'none'}});

  expect((await app.jest()).signal).toBe('SIGSEGV');
  await until(() => survivors(app).length === 0);
  expect(app.lines('log')).toEqual(LIFE);
});

test('each watch run, an interrupted one too', async () => {
  const app = twoFixtures(
    {
      'terminal.js': 'process.stdin.setRawMode = () => {};',
      'watcher.js': `module.exports = class {
  apply(hooks) { hooks.onTestRunComplete(() => setImmediate(() => console.error('over'))); }
};`,
      'a.test.js': CRASH,
    },
    {config: {watchPlugins: ['./watcher.js'], watchPathIgnorePatterns: ['<rootDir>/(log|pids)']}},
  );
  const jest = app.startJest(['--watchAll'], {nodeArgs: ['--require', './terminal.js']});
  await jest.waitFor(/SIGSEGV[^]*over\n/);
  expect(app.lines('log')).toEqual(LIFE);
  expect(survivors(app)).toEqual([]);

  app.write({'a.test.js': app.read('a.test.js').replace(`${SEGFAULT} }`, `${WAIT} }, 600000`)});
  await jest.waitFor(/ready\n/);
  jest.child.stdin.write('\r');
  await jest.waitFor(/over\n/);
  expect(app.lines('log')).toEqual([...LIFE, ...LIFE]);
  expect(survivors(app)).toEqual([]);

  jest.child.stdin.write('q');
  await jest.done;
  expect(app.lines('log')).toHaveLength(2 * LIFE.length);
});
