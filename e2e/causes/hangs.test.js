const {project} = require('../support/project');

const SPIN = 'for (;;);';
/** Blocks the thread without using the processor. */
const block = ms => `Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ${ms});`;
const plain = (files, abort) => project(files, {abort, config: {transform: {}}});
const stuckAt = message => /It was stuck at:\n((?: +\|.*\n)+)/.exec(message)?.[1];
const notices = ({stderr}) => stderr.match(/^jest-abort: .*/gm) ?? [];

describe('a stuck worker', () => {
  let app, run;
  beforeAll(async () => {
    app = plain(
      {
        'a-tests.test.js': `test('before', () => {});
test('sync loop', function spin() {
  ${SPIN}
}, 100);
test('microtask loop', async function starve() {
  for (;;) await null;
}, 100);
test('logging loop', () => {
  for (;;) { console.log('still here'); ${block(20)} }
}, 100);
test('native call', () => require('faults').block(), 100);
test('after', () => {});`,
        'b-hooks.test.js': `describe('each', () => {
  beforeEach(function prepare() { ${SPIN} }, 100);
  test('victim', () => {}, 100);
});
describe('all', () => {
  beforeAll(function connect() { ${SPIN} }, 100);
  test('one', () => {});
  test('two', () => {});
});
describe('end', () => {
  afterAll(() => { ${block(Infinity)} }, 100);
  test('finished', () => {});
});`,
        'c-import.test.js': `require('./stuck'); test('never defined', () => {});`,
        'stuck.js': `\n${block(Infinity)}`,
      },
      // No replay, which would confirm each hang but a file's first.
      {hangTimeout: 1000, resume: 'remaining'},
    );
    run = await app.jest(['--maxWorkers=2', '--silent']);
  });

  test('fails what was stuck, and the file resumes', () => {
    expect(run.verdicts).toEqual([
      'passed: before',
      'failed: sync loop',
      'failed: microtask loop',
      'failed: logging loop',
      'failed: native call',
      'passed: after',
      'failed: each victim',
      'failed: all one',
      'failed: all two',
      'passed: end finished',
      'failed: end (crash in afterAll hook)',
      'failed: (crash while loading the file)',
    ]);
    expect(run.status).toBe(1);
  });

  test('is logged as a hang, and not tried again', () => {
    expect(
      app
        .crashes()
        .map(({cause, phase}) => `${cause.kind} ${phase}`)
        .sort(),
    ).toEqual(
      ['afterAll', 'beforeAll', 'beforeEach', 'load', 'test', 'test', 'test', 'test'].map(
        phase => `hang ${phase}`,
      ),
    );
  });

  test.each([
    ['sync loop', /spin \(.*a-tests\.test\.js:3:/],
    // V8 may also stop it where the function is resumed, which is its first line.
    ['microtask loop', /starve \(.*a-tests\.test\.js:[56]:/],
    ['logging loop', /a-tests\.test\.js:9:/],
    ['each victim', /prepare \(.*b-hooks\.test\.js:2:/],
    ['all two', /connect \(.*b-hooks\.test\.js:6:/],
    ['end (crash in afterAll hook)', /b-hooks\.test\.js:11:/],
    ['(crash while loading the file)', /stuck\.js:2:.*\n.*c-import\.test\.js:1:/],
  ])('shows where %s was stuck', (name, frame) => {
    expect(run.message(name)).toMatch(/^The worker hung: it made no progress for \d/);
    expect(stuckAt(run.message(name))).toMatch(frame);
    expect(stuckAt(run.message(name))).not.toMatch(/jest-abort|jest-circus|node:/);
  });

  test('says that a native call leaves no stack', () => {
    expect(run.message('native call')).toMatch(/^The worker hung[^]*No JavaScript stack could be had/);
  });

  test('is named in one notice before it is killed', () => {
    for (const name of ['sync loop', 'microtask loop', 'logging loop', 'native call', 'each victim']) {
      expect(notices(run).filter(line => line.includes(`"${name}"`))).toEqual([
        expect.stringMatching(/no progress from worker \d: .* in .*\.test\.js .* It will be killed in \d/),
      ]);
    }
  });

  test('opens no debugging port', () => {
    expect(run.output).not.toMatch(/debugger/i);
  });
});

test.each([
  ['Babel', 'js', undefined],
  ['TypeScript', 'ts', {'\\.ts$': ['ts-jest', {tsconfig: {isolatedModules: true, module: 'commonjs'}}]}],
])('the stack points into the %s source', async (_, extension, transform) => {
  const type = extension === 'ts' ? ': number' : '';
  const app = project(
    {
      [`count.${extension}`]: `${'\n'.repeat(20)}exports.count = function count(n${type}) { while (n > 0); };`,
      [`mapped.test.${extension}`]: `const {count} = require('./count');${'\n'.repeat(10)}
test('quick', () => {}); test('counts', () => { count(1); }, 100);`,
    },
    {config: {transform}},
  );
  // Fills the transform cache: a busy machine can take longer over that than a short hangTimeout allows.
  await app.jest(['-t', 'quick']);
  const run = await app.jest([], {env: {JEST_ABORT_HANG_TIMEOUT: '1000'}});

  expect(stuckAt(run.message('counts'))).toMatch(
    new RegExp(`count\\.${extension}:21:.*\\n.*mapped\\.test\\.${extension}:12:`),
  );
});

describe('what is not a hang', () => {
  test('a slow synchronous test, or a long file', async () => {
    const run = await plain(
      {
        'slow.test.js': `test('within its own timeout', () => { ${block(2500)} }, 60000);
test('past its own timeout', () => { ${block(100)} }, 10);
test.each([1, 2, 3, 4, 5, 6, 7, 8, 9, 10])('step %i', () => { ${block(250)} }, 100);`,
      },
      {hangTimeout: 2000},
    ).jest();

    expect(run.json.numPassedTests).toBe(12);
    expect(run.status).toBe(0);
    expect(notices(run).filter(line => line.includes('within its own timeout'))).toEqual([]);
  });

  test('a native call that returns while the worker is being asked for its stack', async () => {
    const run = await plain(
      {
        'late.test.js': `test('late', () => { require('child_process').execFileSync('sleep', ['2']); }, 10);
test('next', () => { ${block(1500)} }, 60000);`,
      },
      {hangTimeout: 500},
    ).jest();

    // Whichever way the race for the first test goes, the second is not its victim.
    expect(run.verdicts[1]).toBe('passed: next');
  });

  const slow = before => ({'slow.test.js': `${before} test('slow', () => { ${block(1500)} }, 10);`});
  const INSPECT = '--inspect=127.0.0.1:0';

  test.each([
    ['hangTimeout is 0', {hangTimeout: 0}, {}],
    ['Jest runs under a debugger', {hangTimeout: 200}, {nodeArgs: [INSPECT]}],
    ['the worker starts under a debugger', {hangTimeout: 200, execArgv: [INSPECT]}, {}],
  ])('anything, when %s', async (_, abort, options) => {
    const run = await plain(slow(''), abort).jest([], options);

    expect(run.verdicts).toEqual(['passed: slow']);
    expect(notices(run)).toEqual([]);
  });

  test('anything, when a debugger is let in later', async () => {
    const run = await plain(slow(`require('inspector').open(0, '127.0.0.1');`), {hangTimeout: 200}).jest();

    expect(run.verdicts).toEqual(['passed: slow']);
  });

  test('a run that is suspended and resumed', async () => {
    const app = plain(
      {
        'paused.test.js': `test('paused', () => {
  process.stderr.write('waiting\\n');
  while (!require('fs').existsSync(__dirname + '/go')) ${block(10)}
  ${block(1000)}
}, 100);`,
      },
      {hangTimeout: 4000},
    );
    const jest = app.startJest();
    await jest.waitFor(/waiting/);
    jest.signalGroup('SIGSTOP');
    // Time passing is what is being tested.
    await new Promise(resolve => setTimeout(resolve, 5000));
    app.write({go: ''});
    jest.signalGroup('SIGCONT');
    const {status, stderr} = await jest.done;

    expect(stderr).toContain('1 passed');
    expect(status).toBe(0);
  });
});
