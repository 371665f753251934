const {stripVTControlCharacters} = require('node:util');
const {start} = require('../support/process');
const {jestMajor, installed, log, node, once, project, SEGFAULT} = require('../support/project');

const NEVER = 'await new Promise(() => {});';
const config = {transform: {}};
const ONCE_ONLY = {crashRetries: 0};
/** The lines of ours that are quoted under a failure. */
const linesOf = message => message.match(/(?<=^ {2}\| at ).*(?=:\d+\)?$)/gm);

const CHECKOUT = `const {once, EventEmitter} = require('events');
async function charge() {
  await null;
  await once(new EventEmitter(), 'charged');
}
exports.checkout = async function checkout() {
  await charge();
};`;
const DEEP = `const {checkout} = require('./checkout');
test('deep', async () => {
  await null;
  await checkout();
}, 400);`;

describe('a test that waits', () => {
  let result;
  beforeAll(async () => {
    result = await project(
      {
        'checkout.js': CHECKOUT,
        'a.test.js': `${DEEP}
test('fake', async () => {
  jest.useFakeTimers();
  await new Promise(resolve => setTimeout(resolve, 100));
}, 400);
test('done', done => { jest.useRealTimers(); }, 400);`,
      },
      {config},
    ).jest(['--colors']);
  });

  test("keeps Jest's text, and gets its await lines, innermost first", () => {
    expect(result.message('deep')).toMatch(
      /Exceeded timeout of 400 ms for a test[^]*It was waiting, idle for/,
    );
    expect(linesOf(result.message('deep'))).toEqual([
      'charge (checkout.js:4',
      'checkout (checkout.js:7',
      'a.test.js:4',
    ]);
    expect(result.message('deep')).toContain(
      'No socket, timer, child process or thread of this file was pending.',
    );
  });

  test('names the fake timer that was never advanced', () => {
    expect(result.message('fake')).toContain(
      'Fake timers were on, and were never advanced to: a 100 ms timer, set at a.test.js:8 during "fake".',
    );
    expect(result.message('done')).not.toContain('Fake timers');
  });

  test('shows each note under its own failure in the terminal, in colour too', () => {
    const blocks = stripVTControlCharacters(result.stderr).split('  ● ').slice(1);

    expect(blocks.map(block => [block.split('\n')[0], block.match(/It was waiting/g).length])).toEqual([
      ['deep', 1],
      ['fake', 1],
      ['done', 1],
    ]);
    expect(blocks[0]).toContain('at charge (checkout.js:4');
  });
});

test.each([
  ['ts-jest with an ES2015 target', ['ts-jest', {diagnostics: false, tsconfig: {target: 'es2015'}}]],
  ['@swc/jest', ['@swc/jest', {}]],
])('finds the await lines through %s', async (_, transformer) => {
  const result = await project(
    {'checkout.ts': `type Unused = 1;\n${CHECKOUT}`, 'a.test.ts': `type Unused = 1;\n${DEEP}`},
    {config: {transform: {'\\.ts$': transformer}}},
  ).jest();

  expect(linesOf(result.message('deep'))).toEqual([
    'charge (checkout.ts:5',
    'checkout (checkout.ts:8',
    'a.test.ts:5',
  ]);
});

test.each([
  ['no transform', {}],
  ['@swc/jest with an ES2015 target', {'\\.js$': ['@swc/jest', {jsc: {target: 'es2015'}}]}],
])('with %s, work that the test does not wait for is listed apart', async (_, transform) => {
  const result = await project(
    {
      'a.test.js': `async function heartbeat() {
  for (;;) await new Promise(resolve => setTimeout(resolve, 50).unref());
}
async function charge() {
  await new Promise(() => {});
}
test('pays', async () => {
  heartbeat();
  await charge();
}, 400);`,
    },
    {config: {transform}},
  ).jest();

  expect(result.message('pays')).toMatch(
    /stuck at:\n.*a\.test\.js:5:.*\nAwaited from:\n.*a\.test\.js:9:.*\nOther work.*\n.*a\.test\.js:2:/,
  );
});

test('an idle concurrent test is not called busy for its neighbour', async () => {
  const result = await project(
    {
      'a.test.js': `test.concurrent('idle', async () => {
  ${NEVER}
}, 500);
test.concurrent('busy', async () => { for (const end = Date.now() + 700; Date.now() < end; ) await new Promise(setImmediate); });`,
    },
    {config},
  ).jest();

  // Jest 29 starts a concurrent test long before it awaits it, so no line is known to be the stuck one.
  const at = jestMajor() < 30 ? ', at' : ', stuck at';
  expect(result.message('idle')).toMatch(
    new RegExp(
      `Whose work that was is not known\\.\nRun again with no test beside it, it was .*${at}:\n.*a\\.test\\.js:2:`,
    ),
  );
  expect(result.message('idle')).not.toContain('It was busy');
});

test('an afterAll hook that waits names the socket that a package opened in an earlier test', async () => {
  const result = await project(
    {
      'node_modules/pool/index.js': `const open = [];
exports.connect = port => new Promise(resolve => open.push(require('net').connect(port, '127.0.0.1', resolve)));
exports.end = () => Promise.all(open.map(socket => require('events').once(socket, 'close')));`,
      'a.test.js': `const pool = require('pool');
const server = require('net').createServer(socket => socket.unref()).unref();
beforeAll(done => void server.listen(0, '127.0.0.1', done));
afterAll(async () => {
  await pool.end();
}, 400);
test('forgets to release', () => pool.connect(server.address().port));
test('last', () => {});`,
    },
    {config},
  ).jest();

  expect(result.verdicts).toEqual(['passed: forgets to release', 'passed: last']);
  expect(result.stderr).toMatch(
    /Still pending: a socket to 127\.0\.0\.1:\d+, opened by pool at a\.test\.js:7 during "forgets to release"/,
  );
  expect(result.stderr).toContain('| at a.test.js:5:');
  expect(result.stderr).toContain(
    'It did not time out alone in a fresh worker, and did after the tests before it.',
  );
});

test.each(['beforeAll', 'beforeEach', 'afterEach'])(
  'a %s hook gets its line under each test that it fails',
  async hook => {
    const result = await project(
      {
        'a.test.js': `describe('block', () => {
  ${hook}(async () => {
    ${NEVER}
  }, 300);
  test('one', () => {});
  test('two', () => {});
});
test('outside', () => {});`,
      },
      {config},
    ).jest();

    expect(result.verdicts).toEqual(['failed: block one', 'failed: block two', 'passed: outside']);
    for (const name of ['block one', 'block two'])
      expect(linesOf(result.message(name))).toEqual(['a.test.js:3']);
  },
);

test('a loop that computes and yields gets its hottest line', async () => {
  const result = await project(
    {
      'a.test.js': `function work() {
  let sum = 0; for (let n = 0; n < 1e6; n++) sum += Math.sin(n); return sum;
}
let isOver;
afterEach(() => (isOver = true));
test('busy', async () => {
  while (!isOver) await new Promise(resolve => setImmediate(resolve, work()));
}, 1000);`,
    },
    {config},
  ).jest();

  // Which of the two depends on the machine's load.
  expect(result.message('busy')).toMatch(
    /It was (?:busy|starved).*, most of all at:\n {2}\| at work \(a\.test\.js:2\)/,
  );
});

(process.platform === 'linux' ? test : test.skip)(
  'a test beside busy processes on one core is starved',
  async () => {
    const core = /Cpus_allowed_list:\s*(\d+)/.exec(
      require('node:fs').readFileSync('/proc/self/status', 'utf8'),
    )[1];
    const {dir} = project(
      {
        'a.test.js': `const {spawn} = require('child_process');
let others, isOver;
beforeAll(() => void (others = [1, 2, 3, 4].map(() => spawn('sh', ['-c', 'while :; do :; done']))));
afterAll(() => (isOver = others.map(other => other.kill())));
test('healthy', async () => { while (!isOver) await new Promise(setImmediate); }, 1000);`,
      },
      {config, abort: ONCE_ONLY},
    );

    const {stderr} = await start('taskset', ['-c', core, node, installed('jest/bin/jest.js')], {cwd: dir})
      .done;

    expect(stderr).toMatch(/It was starved of CPU by other processes: it waited for a core for/);
  },
);

describe('the traced try', () => {
  const first = body => `test('t', async () => { ${once(NEVER)} ${body} }, 400);`;

  test.each([
    ['passes', '', /Run again in a fresh worker, alone, it passed after \d+ ms\./],
    [
      'fails in another way',
      "throw new Error('other');",
      /it failed in another way after \d+ ms: Error: other/,
    ],
    ['dies', SEGFAULT, /it did not finish\. The worker was killed by SIGSEGV/],
  ])('says that it %s, and changes no verdict', async (_, body, expected) => {
    const made = project({'a.test.js': first(body)}, {config});
    const result = await made.jest();

    expect(result.verdicts).toEqual(['failed: t']);
    expect(result.message('t')).toMatch(expected);
    expect(made.crashes()).toEqual([]);
  });

  test('adds no snapshot, coverage or event for reporters', async () => {
    const made = project(
      {
        'lib.js': 'exports.late = () => 1;',
        'a.test.js': `const lib = require('./lib'); ${first('expect(lib.late()).toMatchSnapshot();')}`,
        'events.js': `module.exports = class { onTestCaseResult(_, {status}) { ${log('status')} } };`,
      },
      {config: {reporters: ['<rootDir>/events.js']}},
    );
    const result = await made.jest(['--coverage', '--ci=false']);

    expect(result.message('t')).toContain('it passed after');
    expect(made.exists('__snapshots__')).toBe(false);
    expect(Object.values(result.json.coverageMap[made.path('lib.js')].f)).toEqual([0]);
    expect(made.lines('log')).toEqual(['failed']);
  });

  test('is for the first three timeouts of a run', async () => {
    const file = `test.each([1, 2, 3])('%d', async () => { ${log("'ran'")} ${NEVER} }, 100);`;
    const made = project({'a.test.js': file, 'b.test.js': file}, {config});
    const {tests} = await made.jest(['-w2']);

    expect(tests.map(({failureMessages: [text]}) => /It was/.test(text))).toEqual(Array(6).fill(true));
    expect(tests.filter(({failureMessages: [text]}) => linesOf(text))).toHaveLength(3);
    expect(made.lines('log')).toHaveLength(9);
  });

  test.each([
    ['crashRetries: 0', ONCE_ONLY, true],
    ["timeout: 'off'", {findings: {timeout: 'off'}}, false],
  ])('is not made under %s', async (_, abort, isExplained) => {
    const made = project(
      {'a.test.js': `test('t', async () => { ${log("'ran'")} ${NEVER} }, 100);`},
      {config, abort},
    );
    const result = await made.jest();

    expect(result.message('t').includes('It was')).toBe(isExplained);
    expect(made.lines('log')).toEqual(['ran']);
  });

  test('is not made in a green run', async () => {
    const made = project(
      {
        'a.test.js': `test.failing('expected', async () => { ${log("'expected'")} ${NEVER} }, 100);`,
        'b.test.js': `jest.retryTimes(1); test('second time', async () => { ${log("'retried'")} ${once(NEVER)} }, 300);`,
      },
      {config},
    );
    const result = await made.jest();

    expect(result.status).toBe(0);
    expect(result.stderr).not.toContain('It was');
    expect(made.lines('log').sort()).toEqual(['expected', 'retried', 'retried']);
  });

  test("takes the test's locks", async () => {
    const guarded = body => `/** @abort-lock db */
const fs = require('fs');
beforeEach(() => fs.mkdirSync('in-use'));
afterEach(() => fs.rmdirSync('in-use'));
test('t', async () => { ${body} }, 500);`;
    const others = Array.from({length: 8}, (_, n) => [
      `b${n}.test.js`,
      guarded('await new Promise(r => setTimeout(r, 100));').replace('500', '60000'),
    ]);
    const result = await project(
      {'a.test.js': guarded(NEVER), ...Object.fromEntries(others)},
      {config: {...config, testSequencer: require.resolve('../support/name-sequencer')}},
    ).jest(['-w2']);

    expect(result.verdicts).toEqual(['failed: t', ...Array(8).fill('passed: t')]);
    expect(linesOf(result.message('t'))).toEqual(['a.test.js:5']);
  });
});

test('with 2,000 timeouts and 10,000 timers, the notes stay bounded', async () => {
  const result = await project(
    {
      'a.test.js': `beforeAll(() => { for (let n = 0; n < 10000; n++) setTimeout(() => {}, 600000 + n); });
for (let n = 0; n < 2000; n++) test('t' + n, async () => { ${NEVER} }, 1);`,
    },
    {config: {...config, noStackTrace: true}, abort: ONCE_ONLY},
  ).jest();

  expect(result.json.numFailedTests).toBe(2000);
  expect(result.message('t0')).toMatch(/\[and 99\d\d more\]/);
  expect(result.stderr.match(/^ +\| |^ {2}a\.test\.js: |It was/gm).length).toBeLessThan(500);
});
