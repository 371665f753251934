const {stripVTControlCharacters} = require('node:util');
const {project, SEGFAULT} = require('../support/project');

// Jest catches what a test throws, so only an error that gets past its handlers can end a worker.
const REAL_PROCESS = "require('vm').runInThisContext('process')";
const unguarded = (event, statement) =>
  `${REAL_PROCESS}.removeAllListeners('${event}'); ${statement}; await new Promise(() => {});`;
const killWith = signal =>
  `require('child_process').exec('kill -${signal.slice(3)} ' + process.pid); require('faults').block();`;

const bodies = {
  segfault: `console.log('about to fault'); process.stderr.write('raw é\\n'); ${SEGFAULT}`,
  abort: "require('faults').abort();",
  'process.abort': "process.stderr.write('assertion failed\\n'); process.abort();",
  SIGALRM: killWith('SIGALRM'),
  SIGTERM: killWith('SIGTERM'),
  SIGKILL: killWith('SIGKILL'),
  heap: 'for (const kept = []; ; ) kept.push(new Array(1e6).fill(1));',
  'exit 0': 'process.exit(0);',
  'exit 3': "require('./quit')();",
  'exit without a code': 'process.exit();',
  'native exit 0': "require('faults').exit(0);",
  'native exit 7': "require('faults').exit(7);",
  error: unguarded('uncaughtException', "setImmediate(() => { throw new TypeError('nobody caught me'); })"),
  rejection: unguarded(
    'unhandledRejection',
    `${REAL_PROCESS}.removeAllListeners('uncaughtException'); Promise.reject(new RangeError('nobody handled me'))`,
  ),
  'exit with odd stacks':
    "require('vm').runInThisContext('Error').prepareStackTrace = () => ''; process.exit(4);",
  'talk of memory': `process.stderr.write('JavaScript heap out of memory\\n'); ${SEGFAULT}`,
};
const harmless = {
  'caught by Jest':
    "setImmediate(() => { throw new Error('an ordinary failure'); }); await new Promise(setImmediate);",
  survivor: "process.stderr.write('FATAL ERROR: JavaScript heap out of memory\\n');",
};

let app, run;
const crashOf = name => app.crashes().find(crash => crash.test === name);

beforeAll(async () => {
  const tests = Object.entries({...bodies, ...harmless}).map(
    ([name, body]) => `test('${name}', async () => { ${body} });`,
  );
  app = project(
    {
      'deaths.test.js': tests.join('\n'),
      'quit.js': 'module.exports = function quit() {\n  process.exit(3);\n};',
    },
    {
      abort: {
        crashRetries: 0,
        resume: 'remaining',
        maxCrashesPerFile: 50,
        execArgv: ['--max-old-space-size=100'],
      },
      config: {transform: {}},
    },
  );
  // In colour, which must not hide what Jest and Node print from being recognised.
  run = await app.jest([], {env: {FORCE_COLOR: '1'}});
}, 600_000);

test('each death fails its own test and no other', () => {
  expect(run.verdicts).toEqual([
    ...Object.keys(bodies).map(name => `failed: ${name}`),
    'failed: caught by Jest',
    'passed: survivor',
  ]);
  expect(app.crashes().map(crash => crash.test)).toEqual(Object.keys(bodies));
  expect(run.status).toBe(1);
});

test.each([
  ['segfault', /killed by SIGSEGV, a segmentation fault/, 'signal', 'SIGSEGV', null],
  ['abort', /killed by SIGABRT, an abort/, 'signal', 'SIGABRT', null],
  ['process.abort', /killed by SIGABRT, an abort/, 'signal', 'SIGABRT', null],
  ['SIGALRM', /killed by SIGALRM\./, 'signal', 'SIGALRM', null],
  ['SIGTERM', /killed by SIGTERM, a request to terminate/, 'signal', 'SIGTERM', null],
  ['SIGKILL', /killed by SIGKILL.*out-of-memory killer/, 'signal', 'SIGKILL', null],
  ['heap', /ran out of memory: the JavaScript heap/, 'oom', expect.stringMatching(/^SIG/), null],
  ['exit 0', /process\.exit\(0\) was called/, 'exit', null, 0],
  ['exit 3', /process\.exit\(3\) was called/, 'exit', null, 3],
  ['exit without a code', /process\.exit\(0\) was called/, 'exit', null, 0],
  ['native exit 0', /code 0 without calling process\.exit/, 'exit', null, 0],
  ['native exit 7', /code 7 without calling process\.exit/, 'exit', null, 7],
  ['error', /uncaught error .*TypeError: nobody caught me/, 'exit', null, 1],
  ['rejection', /unhandled promise rejection .*RangeError: nobody handled me/, 'exit', null, 1],
  ['exit with odd stacks', /process\.exit\(4\) was called/, 'exit', null, 4],
  ['talk of memory', /killed by SIGSEGV/, 'signal', 'SIGSEGV', null],
])(
  '%s is explained in the first line and classified in the crash log',
  (name, words, kind, signal, exitCode) => {
    expect(run.message(name).split('\n')[0]).toMatch(words);
    expect(crashOf(name).cause).toEqual({kind, signal, exitCode});
  },
);

test('process.exit shows its call site, without frames of Jest or ours', () => {
  expect(run.message('exit 3')).toMatch(/It was called at:\n +\| at quit \(.*quit\.js:2:11\)\n/);
  expect(run.message('exit 3')).not.toContain('node_modules');
  expect(crashOf('exit 3').output).toBe('');
});

test('an uncaught error is shown with its stack, once', () => {
  expect(run.message('error')).toMatch(
    /TypeError: nobody caught me[^]*The error was made at:\n +\| +at .*deaths\.test\.js:13:/,
  );
  expect([crashOf('error').output, crashOf('rejection').output]).toEqual(['', '']);
});

test('an error that Jest catches stays an ordinary failure', () => {
  expect(run.message('caught by Jest')).toMatch(/^Error: an ordinary failure/);
});

test("the crashing test's last console and stderr lines are shown, and no other test's", () => {
  expect(crashOf('segfault').output).toBe('console: about to fault\nstderr: raw é');
  expect(run.message('segfault')).toContain('| console: about to fault\n  | stderr: raw é');
  expect(crashOf('abort').output).toBe('');
});

test("Node's stack dump does not push out the line that says why", () => {
  expect(crashOf('process.abort').output).toBe('stderr: assertion failed');
  expect(crashOf('heap').output).toMatch(/FATAL ERROR: .*heap out of memory/);
});

test('the message gives place, phase, time, tries, a command and a code frame', () => {
  expect(run.message('abort')).toMatch(/\(deaths\.test\.js:2, phase test, after [\d.]+ m?s, worker 1\)/);
  expect(run.message('abort')).toContain('It was not tried again.');
  expect(run.message('abort')).toMatch(/Run just this: .*deaths\.test\.js.*\^abort\$/);
  expect(stripVTControlCharacters(run.stderr)).toMatch(/> +2 \| test\('abort'/);
});
