// Fixtures that are wrong, fail, get stuck or die.
const net = require('node:net');
const {fixture, logging, survivors, withFixtures} = require('./support/fixtures');
const {SEGFAULT} = require('./support/project');

const SPAWN = "noteChild(require('child_process').spawn('sleep', ['600']));";

/** Asks for each fixture, dies, and asks again from a fresh worker. */
const askTwice = names => `
test.each(${JSON.stringify(names)})('%s', name => useFixture(name));
test('dies', () => { ${SEGFAULT} });
test.each(${JSON.stringify(names)})('%s again', name => useFixture(name));`;
const count = (app, line) => app.lines('log').filter(logged => logged === line).length;

describe('a fixture that cannot be used', () => {
  const PROBLEMS = {
    throws:
      /fixture "throws" could not be set up\. Error: no database\n.*throws\.fixture\.js.*\nCaused by: Error: refused/,
    taken: /fixture "taken" could not be set up\. Error: listen EADDRINUSE/,
    crashes: /fixture "crashes" could not be set up\. Its process died \(killed by SIGSEGV\)/,
    mismatch: /does not match its schema: value\.port: .*expected number/,
    date: /JSON cannot carry it: value\.rows\[0\]\.at is an instance of Date/,
    syntax: /fixture "syntax" could not be set up\. [^]*SyntaxError/,
    scope: /Its scope must be 'run' or 'worker', but is file/,
    wide: /fixture "narrow" could not be set up\. It is a worker fixture, so the run fixture "wide" cannot use it/,
    hen: /fixture "hen" could not be set up\. It and "egg" use each other/,
    throes: /there is no fixture "throes"\. Did you mean "throws"\?/,
  };
  let app, run;

  beforeAll(async () => {
    const holder = net.createServer();
    await new Promise(resolve => holder.listen(0, '127.0.0.1', resolve));
    app = withFixtures({
      'throws.fixture.js': logging('throws', {
        setup: `log('try throws'); ${SPAWN} throw new Error('no database', {cause: new Error('refused')})`,
      }),
      'taken.fixture.js': logging('taken', {
        setup: `await new Promise(resolve =>
  require('net').createServer().listen(${holder.address().port}, '127.0.0.1', resolve))`,
      }),
      'crashes.fixture.js': logging('crashes', {setup: `log('try crashes'); ${SPAWN} ${SEGFAULT}`}),
      'mismatch.fixture.js': fixture(`schema: require('zod').object({port: require('zod').number()}),
setup: () => ({port: '80'}), teardown: () => log('down mismatch')`),
      'date.fixture.js': fixture(
        "setup: () => ({rows: [{at: new Date()}]}), teardown: () => log('down date')",
      ),
      'syntax.fixture.js': 'module.exports = {;',
      'scope.fixture.js': fixture('setup() {}', 'file'),
      'wide.fixture.js': fixture("setup: () => useFixture('narrow')"),
      'narrow.fixture.js': fixture('setup() {}', 'worker'),
      'hen.fixture.js': fixture("setup: () => useFixture('egg')"),
      'egg.fixture.js': fixture("setup: () => useFixture('hen')"),
      'a.test.js': `${askTwice(Object.keys(PROBLEMS))} test('asks for nothing', () => {});`,
    });
    run = await app.jest().finally(() => holder.close());
  });

  test.each(Object.entries(PROBLEMS))('%s: fails each test that asks, and says why', (name, problem) => {
    expect(run.message(name)).toMatch(problem);
    expect(run.message(`${name} again`)).toMatch(problem);
  });

  test('other tests are not affected', () => {
    expect(run.verdicts.at(-1)).toBe('passed: asks for nothing');
    expect(app.crashes().map(crash => crash.test)).toEqual(['dies']);
  });

  test('a failed setup is not repeated', () => {
    expect([count(app, 'try throws'), count(app, 'try crashes')]).toEqual([1, 1]);
  });

  test('only a setup that returned is torn down', () => {
    expect(app.lines('log').filter(line => line.startsWith('down'))).toEqual(['down date', 'down mismatch']);
  });

  test('no process is left, not even one that a failed setup started', () => {
    expect(survivors(app)).toEqual([]);
  });
});

test('a stuck setup fails the tests that asked, is not repeated, and is torn down if it ends late', async () => {
  const names = ['pending', 'blocked', 'late'];
  const app = withFixtures(
    {
      'pending.fixture.js': logging('pending', {setup: "log('try pending'); await new Promise(() => {})"}),
      'blocked.fixture.js': logging('blocked', {
        setup: `log('try blocked'); ${SPAWN} require('faults').block()`,
      }),
      'late.fixture.js': logging('late', {
        setup: "log('try late'); await until(() => logged().includes('go'))",
      }),
      'last.fixture.js': logging('last'),
      'a.test.js': `beforeAll(() => Promise.allSettled(${JSON.stringify(names)}.map(useFixture)));
${askTwice(names)}
test('goes on', async () => {
  log('go');
  await until(() => logged().includes('up late'));
  await useFixture('last');
}, 60000);`,
    },
    {abort: {hangTimeout: 1000}},
  );
  const {message, verdicts} = await app.jest();

  for (const name of names) {
    const problem = `fixture "${name}" could not be set up. It did not finish within 6`;
    expect(message(name)).toContain(problem);
    expect(message(`${name} again`)).toContain(problem);
    expect(count(app, `try ${name}`)).toBe(1);
  }
  expect(verdicts.at(-1)).toBe('passed: goes on');
  expect(app.lines('log').filter(line => /^(up|down)/.test(line))).toEqual([
    'up late',
    'up last',
    'down last',
    'down late',
  ]);
  expect(survivors(app)).toEqual([]);
});

test('trouble after setup fails the run, and the other teardowns still run', async () => {
  const when = (line, statement) => `until(() => logged().includes('${line}')).then(() => { ${statement} })`;
  const app = withFixtures({
    'sound.fixture.js': logging('sound'),
    'stray.fixture.js': logging('stray', {setup: when('throw', "log('thrown'); throw new Error('lost')")}),
    'dirty.fixture.js': logging('dirty', {teardown: "throw new Error('still in use')"}),
    'dying.fixture.js': logging('dying', {setup: when('die', SEGFAULT)}),
    'a.test.js': `test('uses them', async () => {
  for (const name of ['sound', 'stray', 'dirty', 'dying']) await useFixture(name);
  log('throw');
  await until(() => logged().includes('thrown'));
  log('die');
  const askOn = async () => { for (;;) await useFixture('dying').then(() => sleep(20)); };
  await expect(askOn()).rejects.toThrow('fixture "dying" is gone. Its process died (killed by SIGSEGV).');
}, 60000);`,
  });
  const {status, stderr, verdicts, json} = await app.jest(['--forceExit']);

  expect(verdicts).toEqual(['passed: uses them']);
  expect(json.success).toBe(false);
  expect(stderr).toContain('fixture "stray" threw an error that nothing caught. Error: lost');
  expect(stderr).toContain('fixture "dirty" could not be torn down. Error: still in use');
  expect(stderr).toContain('fixture "dying" could not be torn down. Its process died (killed by SIGSEGV)');
  expect(app.lines('log').slice(-2)).toEqual(['down stray', 'down sound']);
  expect(status).toBe(1);
});

test('a module that does not exist is an error before any test runs', async () => {
  const app = withFixtures(
    {'a.test.js': "test('a', () => log('ran'));"},
    {abort: {fixtures: {db: './db.js'}}},
  );
  const {status, stderr} = await app.jest();

  expect(status).toBe(1);
  expect(stderr).toContain('option "fixtures.db" names ./db.js, which was not found');
  expect(app.lines('log')).toEqual([]);
});
