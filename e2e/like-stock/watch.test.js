// Watch mode, driven through its keys and through edits.
const {rmSync} = require('node:fs');
const {isRunning, until} = require('../support/process');
const {log, project, SEGFAULT} = require('../support/project');
const {ENVIRONMENT_ALONE} = require('../support/stored');
const {WATCHED, watchSession} = require('../support/watch');

const LOG_PID = log('process.pid');
const file = middle => `${LOG_PID}
test('before', () => {});
test('middle', () => { ${middle} });
test('after', () => {});`;

function watch(files, config) {
  const dir = project(files, {
    abort: {crashRetries: 0},
    config: {...WATCHED, transform: {}, watchPathIgnorePatterns: ['<rootDir>/log'], ...config},
  });
  return {dir, ...watchSession(dir), workers: () => dir.lines('log').map(Number).filter(isRunning)};
}

test('survives a crash, runs it again as a failure, and sees it fixed', async () => {
  const session = watch({'a.test.js': file(SEGFAULT), 'b.test.js': `${LOG_PID} test('other', () => {});`});
  await session.waitFor(/● middle\s+The worker was killed by SIGSEGV/);
  expect(await session.ran()).toBe('1 failed, 3 passed, 4 total');

  session.press('f');
  await session.waitFor(/● middle\s+The worker was killed by SIGSEGV/);
  expect(await session.ran()).toBe('1 failed, 2 passed, 3 total');

  session.dir.write({'a.test.js': file('')});
  expect(await session.ran()).toBe('3 passed, 3 total');
  expect(session.workers()).toEqual([]);

  session.press('q');
  expect((await session.done).status).toBe(0);
});

test.each([
  ['a pragma', 'a.test.js', '/** @abort-lokc db */', /lokc/],
  ['the quarantine file', 'quarantine.json', '{"tests": [}', /is not valid JSON/],
])('a mistake in %s fails one run, and the next sees it mended', async (_, name, wrong, error) => {
  const files = {'a.test.js': file(''), 'quarantine.json': {version: 1, tests: []}};
  const testEnvironmentOptions = {abort: {quarantine: 'quarantine.json'}};
  const session = watch({...files, [name]: wrong}, {testEnvironmentOptions});
  await session.waitFor(error);
  expect(await session.ran()).toBe('0 total');

  session.dir.write({[name]: files[name]});
  expect(await session.ran()).toBe('3 passed, 3 total');
  await session.quit();
});

test('a key interrupts a test that never yields, and its worker is gone', async () => {
  const session = watch({'a.test.js': file("require('fs').writeSync(1, 'spinning\\n'); for (;;);")});
  await session.waitFor(/spinning/);
  expect(session.workers()).toHaveLength(1);

  session.press('\r');
  await session.waitFor(/Test run was interrupted[^]*?ready\n/);
  expect(session.workers()).toEqual([]);
  expect(session.dir.crashes()).toEqual([]);

  session.dir.write({'a.test.js': file('')});
  expect(await session.ran()).toBe('3 passed, 3 total');

  session.press('\u0003');
  expect((await session.done).output).not.toContain('jest-abort:');
});

test('Ctrl+C in the middle of a test ends Jest and leaves no worker', async () => {
  const session = watch({'a.test.js': file("require('fs').writeSync(1, 'spinning\\n'); for (;;);")});
  await session.waitFor(/spinning/);

  session.press('\u0003');
  await session.done;
  await until(() => session.workers().length === 0);
  expect(session.dir.lines('log')).toHaveLength(1);
});

test('sees packages that were changed, added or removed between two runs, as stock Jest does', async () => {
  const uses = `const load = name => { try { return require(name); } catch (error) { return error.code; } };
test('uses', () => { ${log("['changed', 'added', 'removed'].map(load)")} });`;
  const exporting = (name, value) => ({[`node_modules/${name}/index.js`]: `module.exports = ${value};`});
  const seenWith = async config => {
    const files = {
      'a.test.js': uses,
      'b.test.js': uses,
      ...exporting('changed', 1),
      ...exporting('removed', 1),
    };
    const session = watch(files, config);
    await session.ran();
    session.dir.write({...exporting('changed', 2), ...exporting('added', 2)});
    rmSync(session.dir.path('node_modules/removed'), {recursive: true});
    session.press('a');
    await session.ran();
    return session.dir.lines('log');
  };
  const [stock, ours] = await Promise.all([seenWith({preset: undefined}), seenWith({})]);

  expect(new Set(stock)).toEqual(new Set(['1,MODULE_NOT_FOUND,1', '2,2,MODULE_NOT_FOUND']));
  expect(ours).toEqual(stock);
});

test('the environment alone writes nothing that wakes the watcher either', async () => {
  const testEnvironmentOptions = {abort: {markerFile: 'marker.json'}};
  const config = {...WATCHED, ...ENVIRONMENT_ALONE, testEnvironmentOptions};
  const dir = project({'a.test.js': file('')}, {config});
  await dir.jest();
  const session = watchSession(dir);
  await session.ran();
  dir.write({'a.test.js': file('throw 1;')});

  expect(await session.ran()).toBe('1 failed, 2 passed, 3 total');
  expect(await session.quit()).toEqual(['a.test.js']);
  expect((await session.done).stderr).toContain('markerFile is not written');
});
