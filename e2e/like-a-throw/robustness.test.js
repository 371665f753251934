const {project, SEGFAULT, log} = require('../support/project');

const REAL = "require('vm').runInThisContext('globalThis')";
const breakAll = (object, names) =>
  `for (const name of ${names}) if (typeof ${object}[name] === 'function') ${object}[name] = () => { throw new Error('mocked ' + name); };`;

/** What a test does before it ends, and leaves in place for the test that crashes. */
const meddling = {
  'fake timers': 'jest.useFakeTimers({now: 0}); jest.advanceTimersByTime(1e9);',
  'mocked fs': `const fs = require('fs'); ${breakAll('fs', 'Object.keys(fs).filter(key => /^(write|append|open|close|fstat|rm|unlink)/.test(key))')}`,
  'mocked fs binding': `const binding = process.binding('fs'); ${breakAll('binding', "['writeString', 'writeBuffer']")}`,
  'mocked JSON and Date': `${breakAll('JSON', "['stringify', 'parse']")} ${breakAll('Date.prototype', "['toISOString']")}`,
  'mocked process.send and streams': `process.send = () => {}; process.stdout.write = process.stderr.write = () => true;`,
  'mocked console': 'console.log = () => {}; global.console = {};',
  'a huge write': "process.stdout.write('z'.repeat(2e6) + '\\n');",
  'nothing but an endless timeout': '',
  chdir: "process.chdir('/');",
  'removed listeners': 'process.removeAllListeners(); process.env = {};',
  'a deleted state folder': "require('fs').rmSync('node_modules', {recursive: true, force: true});",
};

describe('a test that meddles with its process', () => {
  let run;
  beforeAll(async () => {
    const source = statement => `const {segfault} = require('faults');
      test('meddles', () => { ${statement} });
      test('dies', () => { segfault(); }, ${statement ? 60_000 : Infinity});
      test('last', () => {});`;
    const files = Object.fromEntries(
      Object.entries(meddling).map(([name, statement]) => [`${name}.test.js`, source(statement)]),
    );
    run = await project(files, {abort: {crashRetries: 0}, config: {transform: {}}}).jest(['--runInBand']);
  }, 600_000);

  test.each(Object.keys(meddling))('does not break the record: %s', name => {
    const tests = run.tests.filter(test => test.file === `${name}.test.js`);

    expect(tests.map(test => test.status)).toEqual(['passed', 'failed', 'passed']);
    expect(tests[1].failureMessages[0]).toMatch(/SIGSEGV[^]*phase test/);
    expect(tests[1].failureDetails[0].crash.startedAt).not.toMatch(/^1970/);
  });

  test('is warned about once, if it took the state folder away', () => {
    expect(run.stderr.match(/^jest-abort: .*/gm)).toEqual([
      expect.stringContaining('cannot write to the state folder'),
    ]);
  });
});

test('captured output is bounded, keeps its end and says that it was cut', async () => {
  const app = project(
    {
      'loud.test.js': `const flood = () => { for (let i = 0; i < 12; i++) console.log('x'.repeat(1e5)); };
      test('finished', flood);
      test('console', () => {
        flood();
        console.log('the end');
        ${SEGFAULT}
      });
      test('stderr', () => {
        for (let i = 0; i < 300; i++) process.stderr.write('y'.repeat(999) + '\\n');
        process.stderr.write('\\u001b[31mthe end\\u0007\\n');
        ${SEGFAULT}
      });`,
    },
    {abort: {crashRetries: 0}, config: {transform: {}, verbose: false}},
  );
  const run = await app.jest();
  const [logged, written] = app.crashes().map(crash => crash.output);

  expect(logged).toMatch(/^console: \[earlier output cut\]\n[^]*\nconsole: the end$/);
  expect(written).toMatch(/^stderr: \[earlier output cut\]\n[^]*\nstderr: the end\\u0007$/);
  expect(Math.max(run.message('console').length, run.message('stderr').length)).toBeLessThan(12_000);
  // Once for the test that got through, and once for the one that died.
  expect(run.output.match(/further console output cut/g)).toHaveLength(2);
});

test('zod is loaded in no worker, even with options set and after a crash', async () => {
  const modules = `Object.keys(${REAL}.process.mainModule.constructor._cache).join('\\n')`;
  const app = project(
    {
      'a.test.js': `test('dies', () => { ${log(modules)} ${SEGFAULT} }); test('last', () => { ${log(modules)} });`,
    },
    {abort: {crashRetries: 0}, config: {transform: {}}},
  );
  await app.jest([], {env: {JEST_ABORT_MAX_CRASHES: '7'}});

  expect(
    app.lines('log').filter(path => path.endsWith('core/dist/jest-abort/build/bundle.cjs')),
  ).toHaveLength(2);
  expect(app.lines('log').filter(path => path.includes('/zod/'))).toEqual([]);
});

describe('a worker that cannot start gives one clear error', () => {
  const files = Object.fromEntries(
    ['a', 'b', 'c'].map(name => [`${name}.test.js`, "test('any', () => {});"]),
  );

  test.each([
    ['no such program', {execPath: '/no/such/node'}, /with \/no\/such\/node: the program was not found/],
    [
      'an unknown flag',
      {execArgv: ['--no-such-flag']},
      /exited with code 9\. Check execPath[^]*bad option: --no-such-flag/,
    ],
  ])('%s', async (_, abort, words) => {
    const run = await project(files, {abort, config: {transform: {}}}).jest(['--maxWorkers=2']);

    expect(run.stderr.match(/cannot start a worker/g)).toHaveLength(1);
    expect(run.stderr).toMatch(words);
    expect(run.stderr).not.toMatch(/^\s+at |FAIL/m);
    expect(run.status).toBe(1);
  });
});
