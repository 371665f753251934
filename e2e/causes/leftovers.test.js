// Work that outlives whatever started it is blamed on its owner.
const {isRunning} = require('../support/process');
const {project, log, SEGFAULT} = require('../support/project');

const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
const wait = ms => `new Promise(resolve => setTimeout(resolve, ${ms}))`;
const runFile = (source, args, abort) => project({'a.test.js': source}, {config, abort}).jest(args);

test.each([
  ['an exit', 'setTimeout(() => process.exit(1), 100);'],
  ['a segfault', `setTimeout(() => { ${SEGFAULT} }, 100);`],
  [
    'an exit after an await',
    `${wait(100)}.then(async () => { await require('fs').promises.stat('.'); process.exit(1); });`,
  ],
])('%s that a test left behind fails that test, and not the bystander', async (_, statement) => {
  const run = await runFile(
    `test('first', () => {});\ntest('owner', () => {\n${statement}\n});\ntest('bystander', () => ${wait(1500)});`,
  );

  expect(run.verdicts).toEqual(['passed: first', 'failed: owner', 'passed: bystander']);
  expect(run.message('owner')).toMatch(
    /started by the test "owner" in a\.test\.js\.\n[^]*\| at .*a\.test\.js:3:[^]*It happened while "bystander"/,
  );
});

test.each([
  [
    'an import',
    'setTimeout(() => process.exit(1), 200);',
    '(crash in work started on import)',
    'started on import of a.test.js',
  ],
  [
    'a beforeAll hook',
    'beforeAll(() => { setInterval(() => process.exit(1), 200); });',
    '(crash in work that a hook left behind)',
    'started by a beforeAll hook',
  ],
])('a timer from %s is one failure, however many tests it would hit', async (_, statement, title, words) => {
  const run = await runFile(`${statement}\ntest.each([...Array(12).keys()])('slow %i', () => ${wait(300)});`);

  expect(run.verdicts).toEqual([
    ...Array.from({length: 12}, (_, n) => `passed: slow ${n}`),
    `failed: ${title}`,
  ]);
  expect(run.message(title)).toContain(words);
  expect(run.message(title)).toMatch(/\| at .*a\.test\.js:1:/);
});

test('a server from beforeAll that a test makes exit fails that test', async () => {
  const run = await runFile(`let server;
beforeAll(done => { server = require('http').createServer(() => process.exit(1)).listen(0, '127.0.0.1', done); });
afterAll(() => void server.close());
test('asks', done => void require('http').get({host: '127.0.0.1', port: server.address().port}, () => done()));
test('after', () => {});`);

  expect(run.verdicts).toEqual(['failed: asks', 'passed: after']);
});

test('a rejection that a test did not wait for names that test', async () => {
  const run = await runFile(
    `async function send() {\n  throw new Error('no route');\n}\ntest('sends', () => { send(); });`,
  );

  expect(run.verdicts).toEqual(['failed: sends']);
  expect(run.message('sends')).toMatch(/no route[^]*a\.test\.js:2:/);
});

test("an earlier file's timer fails no test of the next", async () => {
  const files = {
    'a.test.js': `test('leaves', () => { setInterval(() => fs.existsSync('begun') && process.exit(1), 20); }); const fs = require('fs');`,
    'b.test.js': `test('bystander', () => { require('fs').writeFileSync('begun', ''); return ${wait(500)}; });`,
  };
  const run = await project(files, {config}).jest(['-i']);

  expect(run.verdicts).toEqual([
    'passed: leaves',
    'passed: bystander',
    expect.stringMatching(/^failed: \(crash in work that another file left behind: .*a\.test\.js\)$/),
  ]);
  expect(run.tests.at(-1).failureMessages[0]).toMatch(/it was started by .*a\.test\.js/);
});

test("a command that fails during the next file keeps stock's verdicts, and a line names its test", async () => {
  const files = {
    'a.test.js': `const exec = require('util').promisify(require('child_process').exec);
test('other', () => exec('true'));
test('forgets', () => { exec('while [ ! -e begun ]; do sleep 0.05; done; exit 3'); });`,
    'b.test.js': `test('bystander', () => { require('fs').writeFileSync('begun', ''); return ${wait(1500)}; });`,
  };
  const [stock, ours] = await Promise.all(
    [{preset: undefined}, {}].map(more => project(files, {config: {...config, ...more}}).jest(['-i'])),
  );

  const outcome = ({verdicts, json}) => [verdicts, json.testResults.map(({status}) => status)];
  expect(outcome(stock)[1]).toEqual(['passed', 'failed']);
  expect(outcome(ours)).toEqual(outcome(stock));
  expect(ours.stderr).toContain('work that was started by the test "forgets" in a.test.js');
});

test('a test that had timed out is named when the next one dies', async () => {
  const run = await runFile(
    `test('slow', () => new Promise(() => {}), 10);\ntest('dies', () => { ${SEGFAULT} });`,
  );

  expect(run.message('dies')).toContain('"slow" had timed out before this, and may still have been running.');
});

test('an exit is printed once, however many tries it takes', async () => {
  const run = await runFile(`process.stdout.write('while loading\\n');
test('exits', () => { process.stdout.write('my last words\\n'); process.exit(2); });
test('after', () => void process.stdout.write('still heard\\n'));`);

  expect(run.stdout).toBe('while loading\nmy last words\nstill heard\n');
  expect(run.stderr).not.toContain('process.exit called with');
  expect(run.stderr.split('\n').length).toBeLessThan(50);
});

test('text that only looks like a dump is printed', async () => {
  const run = await runFile(
    `test('prints', () => void process.stderr.write('FATAL ERROR: only a joke\\n'));`,
  );

  expect(run.stderr).toContain('FATAL ERROR: only a joke');
});

describe('a hang', () => {
  test('in a command names it and its call site, and ends it', async () => {
    const app = project(
      {
        'slow.sh': 'echo $$ > pid; exec sleep 600',
        'a.test.js': `test('waits', () => {\n  require('child_process').execFileSync('sh', ['slow.sh'], {env: {PATH: process.env.PATH}});\n}, 100);`,
      },
      {config, abort: {hangTimeout: 1000}},
    );
    const run = await app.jest();

    expect(run.stderr).toMatch(
      /no progress from.*\n +It is waiting for the command: sh slow\.sh\n[^]*a\.test\.js:2:/,
    );
    expect(run.message('waits')).toMatch(
      /waiting for the command: sh slow\.sh\nIt was called at:\n.*a\.test\.js:2:/,
    );
    expect(process.platform === 'linux' && isRunning(Number(app.read('pid')))).toBe(false);
  });

  test('keeps its stack when something else ends the worker', async () => {
    const app = project(
      {'a.test.js': `test('spins', function spin() {\n${log('process.pid')} for (;;);\n}, 100);`},
      {config, abort: {hangTimeout: 6000, crashRetries: 0}},
    );
    const running = app.startJest();
    await running.waitFor(/It is at:\n.*spin \(a\.test\.js:2:/);
    process.kill(Number(app.lines('log')[0]), 'SIGKILL');

    expect((await running.done).stderr).toMatch(
      /killed by SIGKILL[^]*It was stuck at:\n.*spin \(a\.test\.js:2:/,
    );
  });
});

test('leftover work fails its owner, though its victim has passed in a resumed worker', async () => {
  const run = await runFile(
    `test('owner', () => void setTimeout(() => process.exit(1), 300));
test('crash', () => { ${SEGFAULT} });
test('bystander', () => ${wait(1500)});
test('snapshot', () => expect(1).toMatchSnapshot());`,
    ['--ci=false'],
  );

  expect(run.verdicts).toEqual(['failed: owner', 'failed: crash', 'passed: bystander', 'passed: snapshot']);
});
