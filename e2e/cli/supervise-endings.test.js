// How `jest-abort run` ends, and what it leaves alone.
const {isRunning, start, until} = require('../support/process');
const {log, node, once, project, SEGFAULT} = require('../support/project');
const stored = require('../support/stored');

const {ENVIRONMENT_ALONE, IN_ORDER, JEST, reportOf, sign, supervise, TEST_RUNNER_ALONE} = stored;
const inShell = script => ['sh', '-c', script.replaceAll('JEST', `"${JEST.join('" "')}" -i`)];
const DIES = `test('dies', () => { ${SEGFAULT} });`;

test('--max-runs ends it; a green run then ignores the markers left, and a failure is no crash', async () => {
  const subject = project(
    {
      'a.test.js': `${DIES} test('left', () => {});`,
      'crashes.jsonl': '{"file":"old.test.js","test":"old"}\n',
    },
    {config: ENVIRONMENT_ALONE, abort: {markerFile: 'marker.json'}},
  );
  const env = {JEST_ABORT_CRASH_LOG: 'crashes.jsonl'};
  const logged = () => subject.crashes('crashes.jsonl').map(({test}) => test);
  const capped = await supervise(subject, undefined, {args: ['--max-runs', '1'], env});
  expect(capped).toMatchObject({status: 1, starts: 1});
  expect(capped.report.verdicts).toEqual(['failed: dies', 'pending: left']);
  expect(capped.report.message('left')).toBe('Not run: the run was cut off by --max-runs (1).');
  expect(logged()).toEqual(['old', 'dies']);

  await subject.startJest(['-i']).done;
  expect(JSON.parse(subject.read('marker.json'))).toMatchObject({status: 'running', test: 'dies'});
  subject.write({'a.test.js': `test('passes', () => {});`});
  const green = await supervise(subject, undefined, {args: ['--clear-crash-log'], env});
  expect(green).toMatchObject({status: 0, starts: 1, report: {json: {success: true}}});
  expect(green.stderr).not.toContain('jest-abort');

  subject.write({'a.test.js': `test('fails', () => { throw new Error('plain'); });`});
  const red = await supervise(subject, undefined, {env});
  expect(red).toMatchObject({status: 1, starts: 1, report: {verdicts: ['failed: fails']}});
  expect(logged()).toEqual([]);
});

describe('a script cannot hide a crash', () => {
  test('by swallowing the exit code', async () => {
    const subject = project({'a.test.js': DIES}, {config: IN_ORDER, abort: {crashRetries: 0}});
    expect(await supervise(subject, inShell('JEST || true'))).toMatchObject({status: 1, starts: 1});
  });

  test('behind a second Jest that passes', async () => {
    const subject = project(
      {'a.test.js': `${DIES} test('after', () => {});`, 'b.test.js': `test('other', () => {});`},
      {config: IN_ORDER, abort: {isolate: 'none'}},
    );
    const run = await supervise(
      subject,
      inShell("JEST --testMatch '**/a.test.js'; JEST --testMatch '**/b.test.js'"),
    );
    expect(run.status).toBe(1);
    expect(run.report.verdicts).toEqual(['failed: dies', 'passed: after', 'passed: other']);
  });

  test('by not starting Jest again', async () => {
    const subject = project({'a.test.js': `${DIES} test('left', () => {});`}, {config: ENVIRONMENT_ALONE});
    const run = await supervise(subject, inShell('if [ ! -e ran ]; then touch ran; JEST; fi'));
    expect(run).toMatchObject({status: 1, report: {json: {wasInterrupted: true}}});
    expect(run.stderr).toContain('the command ended (exit code 0) before any test was recorded.');
  });
});

test("a crash that flakyCrashes: 'pass' excuses leaves the run green", async () => {
  const files = {'a.test.js': `test('flaky', () => { ${once(SEGFAULT)} });`};
  const run = await supervise(project(files, {config: IN_ORDER, abort: {flakyCrashes: 'pass'}}));
  expect(run).toMatchObject({status: 0, starts: 1});
});

test('workers that stock Jest leaves behind under --bail are no crash', async () => {
  const subject = project(
    {
      'a.test.js': `test('fails', async () => {
        while (!require('fs').existsSync(__dirname + '/worker')) await new Promise(go => setTimeout(go, 10));
        throw new Error('plain');
      });`,
      'b.test.js': `test('runs', () => { ${sign('worker')} for (;;); });`,
    },
    {config: ENVIRONMENT_ALONE},
  );
  expect(await supervise(subject, [...JEST, '-w2', '--bail'])).toMatchObject({status: 1, starts: 1});
  expect(subject.crashes()).toEqual([]);
  expect(isRunning(Number(subject.read('worker')))).toBe(false);
});

test("a Jest that a test starts is not the supervisor's business", async () => {
  const inner = project({'a.test.js': DIES}, {config: ENVIRONMENT_ALONE});
  const [program, ...args] = JEST.map(word => JSON.stringify(word));
  const subject = project(
    {
      'a.test.js': `test('starts Jest', () => {
        const options = {cwd: ${JSON.stringify(inner.dir)}, env: {...process.env}};
        expect(require('child_process').spawnSync(${program}, [${args}, '-i'], options).signal).toBe('SIGSEGV');
      });`,
    },
    {config: TEST_RUNNER_ALONE},
  );
  expect(await supervise(subject)).toMatchObject({
    status: 0,
    starts: 1,
    report: {verdicts: ['passed: starts Jest']},
  });
});

test.each([
  ['SIGTERM', 'directly', IN_ORDER, [...JEST, '-i'], 143],
  ['SIGINT', 'through npm test', ENVIRONMENT_ALONE, ['npm', 'test'], 130],
])(
  '%s reaches Jest %s, nothing starts again and no process is left',
  async (signal, _, config, command, code) => {
    const subject = project(
      {'a.test.js': `test('spins', () => { ${log('process.pid')} for (;;); });`},
      {config},
    );
    const scripts = {test: `${inShell('JEST')[2]} && true`};
    subject.write({'package.json': {...JSON.parse(subject.read('package.json')), scripts}});
    const started = subject.startCli(['run', '--', ...command], {env: {npm_config_update_notifier: 'false'}});
    await until(() => subject.lines('log').length > 0, 150_000);
    started.child.kill(signal);
    expect((await started.done).status).toBe(code);
    expect(subject.lines('log').map(isRunning)).toEqual([false]);
    expect(subject.crashes()).toEqual([]);
    expect((await reportOf(subject)).message('spins')).toContain(`cut off by ${signal}`);
  },
);

test("a marker's pid that now belongs to another process is not signalled", async () => {
  const bystander = start(node, ['-e', "process.stdin.on('data', () => process.exit(0))"]);
  const subject = project(
    {
      // Stands for a worker that died long ago, and whose pid the system has given out again.
      'a.test.js': `test('dies', () => {
        const fs = require('fs');
        const folder = 'state/' + fs.readdirSync('state')[0] + '/';
        const marker = JSON.parse(fs.readFileSync(folder + fs.readdirSync(folder).find(name => /marker/.test(name))));
        fs.writeFileSync(folder + 'worker-9-old.marker.json', JSON.stringify({...marker, job: 'old', pid: ${bystander.child.pid}}));
        ${SEGFAULT}
      });`,
    },
    {config: ENVIRONMENT_ALONE, abort: {dir: 'state'}},
  );
  const run = await subject.cli(['run', '--max-runs', '1', '--', ...JEST, '-i']);
  expect(run.stderr).toMatch(/"dies" in a\.test\.js: .*SIGSEGV/);
  bystander.child.stdin.on('error', () => undefined).write('end');
  expect(await bystander.done).toMatchObject({status: 0, signal: null});
});

test('the table of crashes is printed once, also with our reporter', async () => {
  const subject = project(
    {'a.test.js': `test('dies', () => { ${SEGFAULT} });`},
    {config: {transform: {}, reporters: ['jest-abort/reporter']}, abort: {isolate: 'none'}},
  );
  const {stderr} = await subject.cli(['run', '--', ...JEST]);

  expect(stderr.match(/Crashed again/g)).toHaveLength(1);
});
