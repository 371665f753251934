const {log, once, project, SEGFAULT} = require('../support/project');
const {IN_ORDER, JEST, reportOf, supervise} = require('../support/stored');

const dayAfter = days => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 10);
const LATER = dayAfter(30);
const entry = (test, more) => ({file: 'a.test.js', test, until: LATER, ...more});
const quarantined = (files, tests, {abort, config} = {}) =>
  project(
    {...files, 'quarantine.json': {version: 1, tests}},
    {abort: {quarantine: 'quarantine.json', ...abort}, config: {...IN_ORDER, ...config}},
  );

describe('a quarantined test that fails, times out, crashes or hangs', () => {
  const BODIES = {
    fails: 'expect(3).toBe(2);',
    mismatches: 'expect(1).toMatchInlineSnapshot(`2`);',
    waits: 'await new Promise(() => {});',
    crashes: SEGFAULT,
    hangs: 'for (;;);',
  };
  const names = Object.keys(BODIES);
  let made, result;
  beforeAll(async () => {
    made = quarantined(
      {
        ...Object.fromEntries(
          names.map(name => [
            `${name}.test.js`,
            `test('${name}', async () => { ${log(`'${name}'`)} ${BODIES[name]} }, 300);\ntest('after', () => {});`,
          ]),
        ),
        'events.js': `module.exports = class { onTestCaseResult(_, {status}) { require('fs').appendFileSync('events', status + '\\n'); } };`,
      },
      names.map(name => entry(name, {file: `${name}.test.js`, owner: '@cache', reason: 'races'})),
      {abort: {retryFailed: 1, hangTimeout: 500}, config: {reporters: ['default', './events.js']}},
    );
    result = await made.jest(['-w2']);
  });

  test('is skipped for Jest and its reporters, and does not fail the run', () => {
    expect(result.verdicts).toEqual(names.toSorted().flatMap(name => [`pending: ${name}`, 'passed: after']));
    expect([result.status, result.json.success]).toEqual([0, true]);
    expect(made.lines('events')).toEqual(Array(5).fill('passed'));
  });

  test('runs once', () => {
    expect(made.lines('log').sort()).toEqual(names.toSorted());
  });

  test('is listed under the totals', () => {
    expect(result.stderr).toMatch(
      /Ran all test suites\.\njest-abort: 5 quarantined tests failed, and do not fail the run\.\n/,
    );
    expect(result.stderr).toContain(
      `\n  fails.test.js › fails (@cache, until ${LATER}): expected 2, received 3\n`,
    );
    expect(result.stderr).toMatch(/crashes\.test\.js › crashes \(.*\): The worker was killed by SIGSEGV/);
  });

  test('is shown as quarantined in our reports, with its error', async () => {
    const {status, stderr} = await made.cli(['report', '--fail', '--junit', 'r.xml', '--csv', 'r.csv']);

    expect([status, stderr]).toEqual([0, expect.stringContaining('5 quarantined, 5 passed in 5 files')]);
    expect(made.read('r.xml')).toMatch(
      /failures="0"[^]*<skipped message="Quarantined \(@cache, until .*\): races\.">Error: expect/,
    );
    expect(made.read('r.csv')).toMatch(/fails\.test\.js,,fails,quarantined,/);
    expect((await reportOf(made)).tests.find(({title}) => title === 'waits').quarantined.error).toMatch(
      /Exceeded timeout[^]*It was/,
    );
  });

  test('does not stop --bail', async () => {
    expect(await made.jest(['-i', '--bail', 'fails', 'mismatches'])).toMatchObject({
      status: 0,
      tests: {length: 4},
    });
  });
});

test('it excuses nothing else', async () => {
  const fails = name => `test('${name}', () => { throw new Error('own'); });`;
  const others = ['hook', 'each', 'dies', 'load', 'state'];
  const made = quarantined(
    {
      'a.test.js': fails('t') + fails('other'),
      'namesake.test.js': fails('t'),
      'hook.test.js': `describe('alone', () => { beforeAll(() => { throw 1; }); test('t', () => {}); });
describe('shared', () => { beforeAll(() => { throw 1; }); test('t', () => {}); test.skip('u', () => {}); });`,
      'each.test.js':
        "let n = 0; afterEach(() => expect(n++).toBe(1)); test('t', () => {}); test('u', () => {});",
      'dies.test.js': `beforeEach(() => { if (expect.getState().currentTestName === 't') ${SEGFAULT} }); test('t', () => {}); test('u', () => {});`,
      'load.test.js': `${fails('t')} throw new Error('on import');`,
      // A worker that resumed after the crash would pass the last test.
      'state.test.js': `const list = []; test('fills', () => void list.push(1)); test('t', () => { ${SEGFAULT} }); test('is empty', () => expect(list).toEqual([]));`,
    },
    [
      entry('t'),
      ...others.map(name => entry('t', {file: `${name}.test.js`})),
      ...['alone t', 'shared t'].map(name => entry(name, {file: 'hook.test.js'})),
    ],
    {abort: {resume: 'remaining'}},
  );
  const {tests, json} = await made.jest(['-w2']);

  expect(
    tests.filter(({status}) => status === 'failed').map(({file, fullName}) => `${file} ${fullName}`),
  ).toEqual([
    'a.test.js other',
    'dies.test.js t',
    'each.test.js t',
    'hook.test.js shared t',
    'namesake.test.js t',
    'state.test.js is empty',
  ]);
  expect(json.numRuntimeErrorTestSuites).toBe(1);
  expect(tests.find(({fullName}) => fullName === 'shared t').failureMessages[0]).toContain(
    'does not excuse a hook that other tests share',
  );
});

test("it does not excuse another test's work that strikes while it runs", async () => {
  const result = await quarantined(
    {
      'a.test.js':
        "test('leaves', () => void setTimeout(() => process.exit(3), 300));\ntest('t', () => new Promise(resolve => setTimeout(resolve, 3000)));",
    },
    [entry('t')],
  ).jest();

  // Before Node 24 it is not known whose work that is, but it strikes again without the quarantined test.
  expect(result.verdicts).toContainEqual(expect.stringMatching(/^failed: (?:leaves|\(crash)/));
});

test('a missed threshold still fails the run', async () => {
  const made = quarantined(
    {
      'lib.js': 'exports.f = () => 1;',
      'a.test.js': "const lib = require('./lib'); test('t', () => { throw 1; });",
    },
    [entry('t')],
    {config: {coverageThreshold: {global: {functions: 100}}, coverageReporters: ['none']}},
  );

  expect(await made.jest(['--coverage'])).toMatchObject({status: 1, verdicts: ['pending: t']});
});

test('unnamed projects keep their names whichever of them run', async () => {
  const of = name => ({
    preset: 'jest-abort',
    transform: {},
    testMatch: [`**/{${name},both}.test.js`],
    testEnvironmentOptions: {abort: {quarantine: 'quarantine.json'}},
  });
  const fails = "test('t', () => { throw 1; });";
  const files = {'z.test.js': fails, 'a.test.js': fails, 'both.test.js': fails};
  for (const [projects, name] of [
    [[of('z'), of('a')], 'project 2'],
    [['<rootDir>/z.json', '<rootDir>/a.json'], 'a.json'],
  ]) {
    const made = quarantined(
      {...files, 'z.json': of('z'), 'a.json': of('a')},
      ['a', 'both'].map(file => entry('t', {file: `${file}.test.js`, project: name})),
      {config: {projects}},
    );

    expect((await made.jest(['a.test'])).verdicts).toEqual(['pending: t']);
    expect((await made.jest(['both'])).verdicts.sort()).toEqual(['failed: t', 'pending: t']);
  }
});

test('skip mode, the last week, an end and a lost test are each told', async () => {
  const made = quarantined(
    {
      'a.test.js': `test('skipped', () => { ${log("'ran'")} }); test('passes', () => {}); test('ended', () => { throw new Error('again'); });`,
      'b.test.js': "test('b', () => {});",
    },
    [
      entry('skipped', {mode: 'skip'}),
      entry('passes', {until: dayAfter(3)}),
      entry('ended', {until: dayAfter(-1), mode: 'skip'}),
      entry('renamed'),
      entry('t', {file: 'gone.test.js'}),
    ],
  );
  const result = await made.jest();

  expect(result.verdicts).toEqual(['pending: skipped', 'passed: passes', 'failed: ended', 'passed: b']);
  expect(made.lines('log')).toEqual([]);
  expect(result.message('ended')).toContain(
    `Its quarantine (until ${dayAfter(-1)}) has ended, so it fails the run again.`,
  );
  expect(result.stderr.match(/^ {2}\w+\.test\.js › .*/gm)).toEqual([
    `  a.test.js › skipped (until ${LATER})`,
    `  a.test.js › ended: it ended on ${dayAfter(-1)}`,
    `  a.test.js › passes: it ends on ${dayAfter(3)}`,
    '  a.test.js › renamed: that file has no such test',
    '  gone.test.js › t: there is no such file',
  ]);
  expect((await made.jest(['b.test'])).stderr).not.toContain('renamed');
});

test('its file is never kept', async () => {
  const made = quarantined(
    {'a.test.js': "test('t', () => {});", '.gitignore': 'quarantine.json\nnode_modules'},
    [],
    {abort: {resultCache: 'cache', continueFrom: 'state', dir: 'state'}},
  ).commit();
  await made.jest();
  made.write({'quarantine.json': {version: 1, tests: [entry('t')]}});

  for (let run = 0; run < 2; run++) expect((await made.jest()).stderr).toMatch(/PASS \.\/a\.test\.js\n/);
});

test.each([[SEGFAULT], ['process.exit(0);']])(
  "under jest-abort run, it may end Jest's own process by %s",
  async statement => {
    const made = quarantined(
      {'a.test.js': `test('before', () => {}); test('t', () => { ${statement} }); test('after', () => {});`},
      [entry('t')],
      {abort: {isolate: 'none'}},
    );
    const {status, report} = await supervise(made, [...JEST, '-i']);

    expect([status, report.verdicts]).toEqual([0, ['passed: before', 'pending: t', 'passed: after']]);
  },
);

test('a wrong entry stops the run before any test', async () => {
  const made = quarantined({'a.test.js': `test('t', () => { ${log("'ran'")} });`}, [
    entry('t', {until: '01/02/2027'}),
  ]);
  const {status, stderr} = await made.jest();

  expect([status, made.lines('log')]).toEqual([1, []]);
  expect(stderr).toContain('Entry 1 ("t"): "until" must be a date as YYYY-MM-DD');
});

test('add, list and remove keep the file sorted, and do not guess', async () => {
  const made = project(
    {
      'b.test.js': `test('adds (two)', () => { ${once('throw 1;')} }); test('adds', () => {});`,
      'a.test.js': "test('subtracts', () => {});",
    },
    {abort: {quarantine: 'ci/quarantine.json'}, config: IN_ORDER},
  );
  const quarantine = (...args) => made.cli(['quarantine', ...args]);
  expect((await quarantine('list')).stdout).toBe('No test is quarantined.\n');
  await made.jest();

  expect(await quarantine('add', '-t', 'adds')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/2 match[^]*› adds \(two\)\n.*› adds\n/),
  });
  expect((await quarantine('add', '-t', 'nothing')).status).toBe(2);
  expect((await quarantine('add', 'a.test', '--until', '31.1.2027')).stderr).toContain(
    'until must be a date',
  );
  await quarantine('add', 'b.test.js', '-t', 'two', '--owner', '@math', '--reason', 'a "race"');
  await quarantine('add', 'a.test', '--days', '5', '--skip');
  expect(JSON.parse(made.read('ci/quarantine.json')).tests).toEqual([
    {file: 'a.test.js', test: 'subtracts', until: dayAfter(5), mode: 'skip'},
    {file: 'b.test.js', test: 'adds (two)', until: LATER, owner: '@math', reason: 'a "race"'},
  ]);
  await quarantine('remove', '-t', 'subtracts');
  expect((await quarantine('list')).stdout).toBe(
    `b.test.js › adds (two) (@math, until ${LATER}): a "race"\n`,
  );
});
