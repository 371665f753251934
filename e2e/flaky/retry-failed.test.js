const {log, once, project, SEGFAULT} = require('../support/project');
const {reportOf, supervise} = require('../support/stored');

const SECOND = `const second = require('fs').existsSync(__dirname + '/once'); ${once('')}\n`;
const FLAKE = once("throw new Error('first time');");
const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
const make = (files, abort, more) =>
  project(files, {config: {...config, ...more}, abort: {retryFailed: 1, ...abort}});

describe('a test that fails after another file', () => {
  let made, result;
  beforeAll(async () => {
    made = make(
      {
        'a.test.js': `test('pollutes', () => { require('os').dirty = true; ${log("'a'")} });`,
        'b.test.js': `test('steady', () => {});
test('victim', () => { ${log("'b'")} console.log('looking'); expect(require('os').dirty).toBe(undefined); });`,
        'c.test.js': `test('last', () => { ${log("'c'")} });`,
        'results.js': `module.exports = class { onTestResult({path}) { require('fs').appendFileSync('results', require('path').basename(path) + '\\n'); } };`,
      },
      {},
      {
        reporters: [
          'default',
          '<rootDir>/results.js',
          ['jest-abort/reporter', {junit: 'r.xml', json: 'r.json', csv: 'r.csv'}],
        ],
      },
    );
    result = await made.jest(['-i']);
  });

  test('runs again after the other files, and passes', () => {
    expect(made.lines('log')).toEqual(['a', 'b', 'c', 'b']);
    expect(result.status).toBe(0);
    expect(result.json).toMatchObject({numPassedTests: 4, numTotalTests: 4, numFailedTestSuites: 0});
  });

  test('is one result, with the fields of jest.retryTimes', () => {
    expect(made.lines('results')).toEqual(['a.test.js', 'c.test.js', 'b.test.js']);
    expect(result.tests.filter(({file}) => file === 'b.test.js')).toMatchObject([
      {invocations: 1, retryReasons: []},
      {invocations: 2, retryReasons: [expect.stringContaining('Received: true')], failureMessages: []},
    ]);
  });

  test('is announced as soon as it has failed', () => {
    expect(result.stderr).toMatch(
      /jest-abort: b\.test\.js failed: "victim"\. It will run again\.\n[^]*PASS .*c\.test\.js/,
    );
  });

  test('is listed at the end with its first error', () => {
    expect(result.stderr).toMatch(
      /1 flaky test\..*\n {2}b\.test\.js: "victim" is flaky\. Failed in worker 1; passed alone\.\n +\| Error: expect/,
    );
  });

  test('is in every report', async () => {
    expect(made.read('r.xml')).toMatch(
      /name=" victim".* line="2"><flakyFailure message="Error: expect[^]*<system-out>looking/,
    );
    expect(JSON.parse(made.read('r.json'))).toMatchObject({numFlakyTests: 1, findings: [{kind: 'flaky'}]});
    expect(made.read('r.csv')).toMatch(/victim,passed,\d+,,"Flaky\. Error/);
    expect(await made.cli(['report', '--fail'])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('4 passed (1 flaky)'),
    });
  });
});

test('a test that always fails after its neighbour stays failed, through every try', async () => {
  const made = make(
    {
      'a.test.js': `let dirty; test('pollutes', () => { dirty = true; ${log("'ran'")} }); test('victim', () => expect(dirty).toBe(undefined));`,
    },
    {retryFailed: 2},
  );
  const result = await made.jest();

  expect(result.tests).toMatchObject([
    {status: 'passed'},
    {status: 'failed', invocations: 3, retryReasons: []},
  ]);
  expect(result.stderr.match(/Received: true/g)).toHaveLength(1);
  expect([result.status, made.lines('log').length]).toEqual([1, 3]);
});

describe('passes of different tries are not put together', () => {
  test.each([
    [
      'state',
      "const users = []; test('a', () => { if (!second) throw Error('reset'); users.push(1); }); test('b', () => expect(users).toEqual([]));",
    ],
    [
      'a snapshot',
      "test('a', () => expect(second).toBe(true)); test('b', () => expect(second).toMatchInlineSnapshot(`false`));",
    ],
  ])('where the second test fails by %s', async (_, text) => {
    const result = await make({'a.test.js': SECOND + text}).jest(['--ci']);

    expect([result.status, result.verdicts]).toEqual([1, ['failed: a', 'passed: b']]);
    expect(result.stderr).toContain('It passed in try 2, where "b" failed.');
  });

  test.each([
    [
      'change places',
      `${SECOND}test.each(second ? [[1, 1], [1, 2]] : [[1, 2], [1, 1]])('adds', (a, b) => expect(a).toBe(b));`,
    ],
    [
      'are split',
      "/** @abort-split test */ test.each([[1, 2], [1, 1]])('adds', (a, b) => expect(a).toBe(b));",
    ],
  ])('where rows of one title %s', async (_, text) => {
    const result = await make({'a.test.js': text}).jest(['-w2', '--randomize', '--seed=1']);

    expect([result.status, result.json.numFailedTests]).toEqual([1, 1]);
    expect(result.stderr).not.toMatch(/flaky|passed in try/);
  });

  test("where flakyCrashes: 'pass' excuses a crash", async () => {
    const text = `test('a', () => expect(second).toBe(false)); test('b', () => { if (!second) ${SEGFAULT} });`;
    const result = await make({'a.test.js': SECOND + text}, {flakyCrashes: 'pass', retryFailed: 0}).jest();

    expect([result.status, result.verdicts]).toEqual([1, ['failed: a', 'passed: b']]);
  });
});

test("a crash that flakyCrashes: 'pass' would excuse is shown if its test then fails", async () => {
  const text = `test('a', () => { if (!second) ${SEGFAULT} throw new Error('no users'); });`;
  const {status, stderr} = await make({'a.test.js': SECOND + text}, {flakyCrashes: 'pass'}).jest();

  expect(status).toBe(1);
  expect(stderr).toMatch(/SIGSEGV[^]*no users/);
});

test.each([
  ['a segfault in afterAll', `afterAll(() => { if (open) ${SEGFAULT} });`, '(crash in afterAll hook)'],
  ['an exit in afterAll', 'afterAll(() => { if (open) process.exit(0); });', '(crash in afterAll hook)'],
  [
    'a late throw',
    "afterAll(() => { if (open) setTimeout(() => { throw new Error('late'); }, 200); });",
    '(crash after the file finished)',
  ],
  ['a crash in a test that passed first', `test('B', () => { if (open) ${SEGFAULT} });`, 'B'],
])('%s counts, though only the retry has it', async (_, text, crashed) => {
  const made = make({
    'a.test.js': `${SECOND}let open; test('A', () => { expect(second).toBe(true); open = true; }); ${text}`,
  });
  const result = await made.jest();

  expect([result.status, (await made.cli(['report', '--fail'])).status]).toEqual([1, 1]);
  expect(result.tests.find(({title}) => title === crashed)).toMatchObject({
    status: 'failed',
    failureDetails: [{crash: {}}],
  });
  expect(made.crashes()).not.toEqual([]);
});

describe('a retry inherits', () => {
  const plain = `test('plain', () => { ${log("'plain'")} throw 1; });`;

  test('a hang', async () => {
    const made = make(
      {'a.test.js': `test('hangs', () => { ${log("'hang'")} for (;;); }, 100); ${plain}`},
      {retryFailed: 2, hangTimeout: 500, resume: 'remaining'},
    );

    expect((await made.jest()).verdicts).toEqual(['failed: hangs', 'failed: plain']);
    expect(made.lines('log')).toEqual(['hang', 'plain', 'plain', 'plain']);
  });

  test.each([
    ['the first try', `test('crashes', () => { ${log("'crash'")} ${SEGFAULT} }); ${plain}`],
    [
      'a retry',
      `${SECOND}test('crashes', () => { if (second) { ${log("'crash'")} ${SEGFAULT} } }); ${plain}`,
    ],
  ])('a crash of Jest itself in %s', async (_, text) => {
    const made = make({'a.test.js': text}, {retryFailed: 2, isolate: 'none'});
    const {status, starts, report} = await supervise(made);

    expect([status, starts, report.verdicts]).toEqual([1, 2, ['failed: crashes', 'failed: plain']]);
    expect(made.lines('log').sort()).toEqual(['crash', 'plain', 'plain', 'plain']);
  });
});

describe('under -u, an update of the first try stays', () => {
  const files = body => ({
    'a.test.js': `${SECOND}test('A', async () => { ${body} expect('new').toMatchSnapshot(); });
test('B', () => { expect(second).toBe(true); expect('new').toMatchSnapshot(); });`,
    '__snapshots__/a.test.js.snap':
      '// Jest Snapshot v1\n\nexports[`A 1`] = `"old"`;\n\nexports[`B 1`] = `"old"`;\n',
  });
  const updated = made => made.read('__snapshots__/a.test.js.snap').match(/\w(?= 1`\] = `"new)/g);

  test('when that test fails in the retry', async () => {
    const made = make(files('expect(second).toBe(false);'));
    const {status, json} = await made.jest(['-u']);

    expect([status, updated(made), json.snapshot.updated]).toEqual([1, ['A', 'B'], 2]);
  });

  test('when the retry is interrupted, and the failure that was held back is named', async () => {
    const made = make(
      files("if (second) { process.stdout.write('retrying'); await new Promise(() => {}); }"),
      {},
      {testTimeout: 120_000},
    );
    const running = made.startJest(['-u']);
    await running.waitFor(/retrying/);
    running.signalGroup('SIGINT');

    expect((await running.done).stderr).toContain(
      'These had failed, and were to run again:\n  a.test.js failed: "B"',
    );
    expect(updated(made)).toEqual(['A']);
    expect((await reportOf(made)).verdicts).toContain('failed: B');
  });
});

test.each(['babel', 'v8'])('snapshots and %s coverage are those of one clean run', async coverageProvider => {
  const files = {
    'lib.js': 'exports.f = () => 1;',
    'a.test.js': `const {f} = require('./lib');
test('steady', () => { expect(f()).toMatchSnapshot(); expect(2).toMatchInlineSnapshot(); });
test('flaky', () => {
    expect('right').toMatchSnapshot();
  ${FLAKE}
});`,
  };
  const seen = await Promise.all(
    [{}, {once: ''}].map(async more => {
      const made = make(
        {...files, ...more},
        {},
        {coverageProvider, transform: undefined, prettierPath: null},
      );
      const {json, status} = await made.jest(['--coverage', '--ci=false']);
      const {s, f} = json.coverageMap[made.path('lib.js')];
      return [status, json.snapshot, s, f, made.read('__snapshots__/a.test.js.snap'), made.read('a.test.js')];
    }),
  );

  expect(seen[0]).toEqual(seen[1]);
  expect(seen[0][1].added).toBe(3);
});

test.each([
  ['to load', `${FLAKE} test('t', () => {});`],
  ['in afterAll', `afterAll(() => { ${FLAKE} }); test('t', () => {});`],
])('a file that fails %s is retried', async (_, text) => {
  const result = await make({'a.test.js': text}).jest();

  expect([result.status, result.verdicts]).toEqual([0, ['passed: t']]);
  expect(result.stderr).toMatch(
    /a\.test\.js: the file is flaky\. Failed in worker 1; passed alone\.\n +\| Error: first time/,
  );
});

test.each([
  [
    'an afterAll error',
    `let passed; afterAll(() => { if (passed) throw new Error('broken'); }); test('t', () => { ${FLAKE} passed = true; });`,
    'broken',
  ],
  ['an open handle', `${FLAKE} test('t', () => void setInterval(() => {}, 1000));`, '(open handle)'],
  [
    'a new test that fails',
    `if (require('fs').existsSync(__dirname + '/once')) test('new', () => { throw 1; }); afterAll(() => { ${FLAKE} }); test('t', () => {});`,
    'first time',
  ],
])('%s that only the retry reaches keeps the run red', async (_, text, said) => {
  const result = await make({'a.test.js': text}, {findings: {openHandle: 'fail'}}).jest();

  expect([result.status, result.stderr]).toEqual([1, expect.stringContaining(said)]);
});

test("another file's late error is not retried away", async () => {
  const result = await make({
    'a.test.js': `const os = require('os');
test('leaves', () => {
  const timer = setInterval(() => { if (os.strike) { os.strike(); timer.close(); throw new Error('late'); } }, 5);
  os.isArmed = true;
});`,
    'b.test.js':
      "test('victim', () => new Promise(resolve => (require('os').isArmed ? (require('os').strike = resolve) : resolve())));",
  }).jest(['-i']);

  expect([result.status, result.stderr]).toEqual([
    1,
    expect.stringContaining('started by the test "leaves"'),
  ]);
});

test("nor is another file's late rejection, whose stack names no test file", async () => {
  const result = await make({
    'lib.js': `const os = require('os');
os.isArmed = true;
const check = () => os.strike ? Promise.resolve().then(() => { setTimeout(os.strike, 5); throw new Error('late'); }) : setTimeout(check, 5);
check();`,
    'a.test.js': "test('leaves', () => void require('./lib'));",
    'b.test.js':
      "test('victim', () => new Promise(resolve => (require('os').isArmed ? (require('os').strike = resolve) : resolve())));",
  }).jest(['-i']);

  expect([result.status, result.stderr]).toEqual([1, expect.stringMatching(/FAIL \S*b\.test\.js[^]*late/)]);
});

test('an edit of the test file during its first try is not undone', async () => {
  const edit =
    "fs.writeFileSync(__filename, fs.readFileSync(__filename, 'utf8').replace('1 + 2 * 3', '(1 + 2) * 3'));";
  const made = make({
    'a.test.js': `const fs = require('fs'); const n = 1 + 2 * 3; test('t', () => { expect(1).toMatchSnapshot(); ${once(`${edit} throw 1;`)} });`,
  });

  expect((await made.jest(['--ci=false'])).status).toBe(0);
  expect(made.read('a.test.js')).toContain('const n = (1 + 2) * 3;');
});

test('a crash keeps its own retries and its verdict', async () => {
  const made = make(
    {
      'a.test.js': `test('crashes', () => { ${log("'a'")} ${SEGFAULT} });`,
      'b.test.js': `test('crashes once', () => { ${once(SEGFAULT, 'crashed')} }); test('flaky', () => { ${FLAKE} });`,
    },
    {crashRetries: 0, resume: 'remaining'},
  );
  const result = await made.jest();

  expect(result.verdicts).toEqual(['failed: crashes', 'failed: crashes once', 'passed: flaky']);
  expect(result.stderr).toMatch(/● crashes once\s+The worker was killed by SIGSEGV/);
  expect([made.lines('log'), made.crashes().length]).toEqual([['a'], 2]);
});

test('a timeout that passes on the retry gets no traced run, and one that stays does', async () => {
  const made = make({
    'a.test.js': `test('once', async () => { ${log("'ran'")} ${once('await new Promise(() => {});')} }, 300);`,
    'b.test.js': "test('always', async () => { await new Promise(() => {}); }, 300);",
  });
  const result = await made.jest();

  expect(made.lines('log')).toEqual(['ran', 'ran']);
  expect(result.message('always')).toContain('| at b.test.js:1:');
});

test.each([
  [20, 20, 40],
  [21, 21, 21],
  [21, 105, 42],
])('with %d of %d files failing, those run %d times', async (failing, total, runs) => {
  const text = n => (n < failing ? `test('t', () => { ${log("'ran'")} throw 1; });` : "test('t', () => {});");
  const made = make(Object.fromEntries(Array.from({length: total}, (_, n) => [`${n}.test.js`, text(n)])));
  const result = await made.jest(['-w2']);

  expect([made.lines('log').length, result.json.numFailedTests]).toEqual([runs, failing]);
  expect(result.stderr.includes('which is no flake')).toBe(runs === failing);
});

test('nothing is retried under --bail, or by default', async () => {
  for (const [abort, args] of [
    [{}, ['--bail']],
    [{retryFailed: undefined}, []],
  ])
    expect(
      (await make({'a.test.js': `test('t', () => { ${FLAKE} });`}, abort).startJest(args).done).status,
    ).toBe(1);
});

describe('a pass under jest.retryTimes', () => {
  const files = {'a.test.js': `jest.retryTimes(2); test('t', () => { ${FLAKE} });`};

  test("is flaky, and Jest's own result is unchanged", async () => {
    const made = make(files, {retryFailed: 0});
    const result = await made.jest();
    await made.cli(['report', '--junit', 'r.xml']);

    expect(result.tests).toMatchObject([{status: 'passed', invocations: 2, retryReasons: []}]);
    expect(result.stderr).toMatch(
      /"t" is flaky\. Failed, and passed when jest\.retryTimes ran it again\.\n +\| Error: first time/,
    );
    expect(made.read('r.xml')).toContain('<flakyFailure message="Error: first time"');
  });

  test.each([
    ['fail', 1, ['passed: t', 'failed: (flaky)']],
    ['off', 0, ['passed: t']],
  ])("under flaky: '%s' gives status %d", async (flaky, status, verdicts) => {
    const result = await make(files, {findings: {flaky}}).jest();

    expect([result.status, result.verdicts]).toEqual([status, verdicts]);
    expect(result.stderr.includes('flaky')).toBe(status === 1);
  });
});
