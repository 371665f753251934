// How a run and its workers end is as under stock Jest.
const fs = require('node:fs');
const {MODES, twins} = require('../support/differential');
const {start} = require('../support/process');
const {installed, log, node, project} = require('../support/project');

const REAL = "require('vm').runInThisContext('process')";
const passing = `test('passes', () => {});`;
const twice = file => ({'a.test.js': file, 'b.test.js': file});

describe.each(MODES)('$mode', ({flags, parallel}) => {
  test.each([
    ['a log', "console.log('late')"],
    ['a require', "try { require('./crash'); } catch {}"],
    ['an exit code', 'real.exitCode = 3'],
  ])('%s after the last file has ended', async (_, late) => {
    // Only the last file's timer is left when the worker is asked to end, however long teardown takes.
    const files = {
      'a.test.js': passing,
      'b.test.js': `const real = ${REAL}, {setTimeout} = require('timers');
const poll = () => setTimeout(jest.isEnvironmentTornDown() ? () => { ${late} } : poll, 100);
test('b', () => void poll());`,
    };
    const {stock, ours} = await twins(files).run(flags, {parallel});

    expect(ours.json).toEqual(stock.json);
    expect(ours.status).toBe(stock.status);
    if (parallel) expect(ours.status).toBe(0);
  });

  test.each(['--bail', '--forceExit'])('under %s, exit hooks run and V8 coverage is written', async flag => {
    const hook = `const fs = require('fs'); ${REAL}.on('exit', () => fs.writeFileSync(__dirname + '/hooked', ''));`;
    const app = project(twice(`${hook} test('fails', () => { throw new Error('no'); });`), {
      config: {transform: {}},
    });
    const run = await app.jest([...flags, flag], {env: {NODE_V8_COVERAGE: app.path('v8')}});

    expect(run.status).toBe(1);
    expect(app.exists('hooked')).toBe(true);
    expect(fs.readdirSync(app.path('v8')).some(name => /[ab]\.test\.js/.test(app.read(`v8/${name}`)))).toBe(
      true,
    );
  });
});

test('in-band, an error thrown after the last file fails the run', async () => {
  const file = `test('a', () => { setTimeout(() => { throw new Error('late'); }, 700); });`;
  const {stock, ours} = await twins({'a.test.js': file}, {config: {openHandlesTimeout: 20_000}}).run();

  expect([stock.status, ours.status]).toEqual([1, 1]);
  expect(ours.stderr).toContain('late');
});

test('a worker that lingers gets SIGTERM first', async () => {
  const file = `const fs = require('fs');
test('lingers', () => {
  require('timers').setInterval(() => {}, 1e6);
  ${REAL}.on('SIGTERM', () => fs.writeFileSync(__dirname + '/terminated', ''));
});`;
  const {stock, ours} = await twins(twice(file)).run(['-w2', '--no-cache']);

  expect([stock.files.terminated, ours.files.terminated]).toEqual(['', '']);
  expect([stock.status, ours.status]).toEqual([0, 0]);
});

test('Jest started from `node -e` runs each file and fixture once', async () => {
  const app = project(
    {
      'fixture.js': `module.exports = require('jest-abort').defineFixture({scope: 'run', setup() { ${log("'fixture'")} }});`,
      'a.test.js': `test('a', async () => { await require('jest-abort').useFixture('one'); ${log("'test'")} });`,
    },
    {abort: {fixtures: {one: './fixture.js'}}},
  );
  const script = `if (process.send) process.exit(9); require('jest').run(['-i']);`;
  const {status, stderr} = await start(node, ['-e', script], {cwd: app.dir}).done;

  expect(stderr).toContain('1 passed');

  expect([status, app.lines('log')]).toEqual([0, ['fixture', 'test']]);
});

test('a file that got no result fails the run', async () => {
  const reporter = 'module.exports = class { onTestFileResult() { process.exit(0); } };';
  const app = project(
    {...twice(passing), 'c.test.js': passing, 'reporter.js': reporter},
    {config: {reporters: ['<rootDir>/reporter.js']}},
  );
  const run = await app.jest(['-i']);

  expect(run.status).toBe(1);
  expect(run.stderr).toContain('got no result');
});

test('the Jest that is running is judged, not the one installed beside it', async () => {
  const app = project({
    'old/node_modules/@jest/core/package.json': {version: '27.5.1'},
    'old/node_modules/@jest/core/build/jest.js': `require('jest-abort/runner');`,
  });
  const {status, stderr} = await start(node, ['old/node_modules/@jest/core/build/jest.js'], {cwd: app.dir})
    .done;

  expect(status).toBe(1);
  expect(stderr).toContain('Jest 27.5.1 is not supported');
});

const collects = fs.readFileSync(installed('jest-config/build/index.js'), 'utf8').includes('collectTests');

(collects ? test : test.skip).each([{isolate: 'test'}, {schedule: [{files: '*.test.js', split: 'test'}]}])(
  '--collectTests lists the tests under %j',
  async abort => {
    const pair = twins({'a.test.js': `${passing} test('too', () => {});`}, {abort});
    const {stock, ours} = await pair.run(['-w2', '--collectTests'], {json: false});

    expect(ours.stdout).toBe(stock.stdout);
    expect(ours.stdout).toContain('too');
  },
);
