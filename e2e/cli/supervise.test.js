const {log, once, project, SEGFAULT, summarize} = require('../support/project');
const {ENVIRONMENT_ALONE, IN_ORDER, JEST, supervise, TEST_RUNNER_ALONE} = require('../support/stored');

const logged = (title, body = '') => `test('${title}', () => { ${log(`'${title}'`)} ${body} });`;
const briefly = crashes =>
  crashes.map(({file, test, phase, cause}) => [file, test, phase, cause.signal ?? cause.exitCode]);

describe.each([
  ["isolate 'none'", {config: IN_ORDER, abort: {isolate: 'none', resume: 'remaining'}}, [...JEST, '-i']],
  ['the environment alone, through npm test', {config: ENVIRONMENT_ALONE}, ['npm', 'test']],
])('%s', (_, {config, abort}, command) => {
  let subject, run;
  beforeAll(async () => {
    subject = project(
      {
        'a.test.js':
          logged('a passes', 'expect("a").toMatchSnapshot();') + logged('a fails', 'throw new Error("own");'),
        'b.test.js': [
          logged('before', 'expect("before").toMatchSnapshot();'),
          logged('segfaults', SEGFAULT),
          logged('exits', 'process.exit(0);'),
          `describe('block', () => { beforeAll(() => { ${SEGFAULT} }); test('under', () => {}); });`,
          logged('after', 'expect("after").toMatchSnapshot();'),
        ].join('\n'),
        'c.test.js': SEGFAULT,
        'd.test.js': logged('last'),
        'crashes.jsonl': '{"file":"old.test.js","test":"old"}\n',
      },
      {
        config: {...config, reporters: ['default', ['jest-abort/reporter', {json: 'closing.json'}]]},
        abort: {...abort, crashLog: 'crashes.jsonl'},
      },
    );
    // As in most projects, a shell stands between npm and Jest.
    const scripts = {test: `"${JEST.join('" "')}" -i && true`};
    subject.write({'package.json': {...JSON.parse(subject.read('package.json')), scripts}});
    run = await supervise(subject, command, {
      args: ['--clear-crash-log'],
      env: {npm_config_update_notifier: 'false'},
    });
  });
  const verdicts = [
    'passed: a passes',
    'failed: a fails',
    'passed: before',
    'failed: segfaults',
    'failed: exits',
    'failed: block under',
    'passed: after',
    'failed: (crash while loading the file)',
    'passed: last',
  ];

  test('each crash costs one start, and the exit code is 1', () => {
    expect(run).toMatchObject({starts: 5, status: 1});
    expect(run.stderr).toContain('5 failed, 4 passed in 4 files');
  });

  test('report shows one whole run', () => {
    expect(run.report.verdicts).toEqual(verdicts);
    expect(run.report.json).toMatchObject({
      success: false,
      wasInterrupted: false,
      numRuntimeErrorTestSuites: 0,
    });
    expect(run.report.message('segfaults')).toContain('SIGSEGV');
    expect(run.report.message('exits')).toContain('process.exit(0)');
  });

  test('so does the reporter', () => {
    expect(summarize(JSON.parse(subject.read('closing.json')), subject.dir).verdicts).toEqual(verdicts);
  });

  test('no test runs twice', () => {
    expect(subject.lines('log')).toEqual([
      'a passes',
      'a fails',
      'before',
      'segfaults',
      'exits',
      'after',
      'last',
    ]);
  });

  test('the crash log is cleared once, and gets each crash once', () => {
    expect(briefly(subject.crashes('crashes.jsonl'))).toEqual([
      ['b.test.js', 'segfaults', 'test', 'SIGSEGV'],
      ['b.test.js', 'exits', 'test', 0],
      ['b.test.js', null, 'beforeAll', 'SIGSEGV'],
      ['c.test.js', null, 'load', 'SIGSEGV'],
    ]);
    expect(subject.crashes()).toEqual(subject.crashes('crashes.jsonl'));
  });

  test('snapshots from before and after a crash are saved', () => {
    const keys = file => subject.read(`__snapshots__/${file}.snap`).match(/(?<=^exports\[`).*(?=`\])/gm);
    expect(keys('a.test.js')).toEqual(['a passes 1']);
    expect(keys('b.test.js')).toEqual(['after 1', 'before 1']);
    expect(run.report.json.snapshot).toMatchObject({added: 3, unchecked: 0});
  });
});

describe('testRunner alone', () => {
  test('in-band, only the concurrent test that dies fails, and -u loses no snapshot', async () => {
    const snap = entries =>
      `// Jest Snapshot v1, https://goo.gl/fbAQLP\n${entries.map(([key, value]) => `\nexports[\`${key}\`] = \`${value}\`;\n`).join('')}`;
    const subject = project(
      {
        'a.test.js': `test('whole', () => { expect(2).toMatchSnapshot('hint'); });`,
        'b.test.js': `test('before', () => { expect(2).toMatchSnapshot('hint');
            expect(2).toMatchInlineSnapshot(); });
          test('dies', () => { ${SEGFAULT} expect(2).toMatchSnapshot(); });
          test('after', () => { expect(2).toMatchSnapshot(); });`,
        'c.test.js': `const turn = () => new Promise(resolve => setImmediate(resolve));
          test.concurrent('innocent', async () => { for (let i = 0; i < 50; i++) await turn(); });
          test.concurrent('guilty', async () => { await turn(); ${SEGFAULT} });`,
        '__snapshots__/a.test.js.snap': snap([['whole: hint 1', 1]]),
        '__snapshots__/b.test.js.snap': snap([
          ['after 1', 1],
          ['before: hint 1', 1],
          ['dies 1', 1],
          ['obsolete 1', 1],
        ]),
      },
      {config: {...TEST_RUNNER_ALONE, prettierPath: null}},
    );
    const {report, status, stderr} = await supervise(subject, [...JEST, '-i', '-u']);
    expect(status).toBe(1);
    expect(report.verdicts).toEqual([
      'passed: whole',
      'passed: before',
      'failed: dies',
      'passed: after',
      'passed: innocent',
      'failed: guilty',
    ]);
    const saved = file => subject.read(`__snapshots__/${file}.snap`).replace(/.*/, '');
    const wanted = entries => snap(entries).replace(/.*/, '');
    expect(saved('a.test.js')).toBe(wanted([['whole: hint 1', 2]]));
    expect(saved('b.test.js')).toBe(
      wanted([
        ['after 1', 1],
        ['before: hint 1', 2],
        ['dies 1', 1],
        ['obsolete 1', 1],
      ]),
    );
    expect(stderr).toMatch(/these snapshots were not updated.*: after 1\n/);
    expect(subject.read('b.test.js')).toContain('toMatchInlineSnapshot(`2`)');
  });

  test("in stock workers, the rest of a dead worker's file runs", async () => {
    const subject = project(
      {
        'a.test.js': logged('before') + logged('segfaults', SEGFAULT) + logged('after'),
        'b.test.js': logged('other'),
        'empty.test.js': '',
      },
      {config: TEST_RUNNER_ALONE},
    );
    const {report, status, starts} = await supervise(subject, [...JEST, '-w2']);
    expect(report.verdicts).toEqual([
      'passed: before',
      'failed: segfaults',
      'passed: after',
      'passed: other',
    ]);
    expect({status, starts}).toEqual({status: 1, starts: 2});
    expect(subject.crashes().map(({test}) => test)).toEqual(['segfaults']);
    expect(report.json.testResults.find(({name}) => name.endsWith('empty.test.js')).status).toBe('failed');
  });
});

test("under the preset, the run goes on after Jest's own process is killed", async () => {
  const subject = project(
    {
      'a.test.js': logged('first') + logged('segfaults', SEGFAULT),
      'b.test.js':
        logged('before') +
        logged('kills Jest', "process.kill(process.ppid, 'SIGKILL'); for (;;);") +
        logged('after'),
    },
    {config: IN_ORDER, abort: {crashRetries: 0}},
  );
  const {report, status, starts} = await supervise(subject, [
    ...JEST,
    '-i',
    '--json',
    '--outputFile=own.json',
  ]);
  const verdicts = [
    'passed: first',
    'failed: segfaults',
    'passed: before',
    'failed: kills Jest',
    'passed: after',
  ];
  expect({status, starts}).toEqual({status: 1, starts: 3});
  expect(report.verdicts).toEqual(verdicts);
  expect(report.message('kills Jest')).toContain("the death of Jest's process (killed by SIGKILL)");
  expect(summarize(JSON.parse(subject.read('own.json')), subject.dir).verdicts).toEqual(verdicts);
  // The test that was cut off might have passed, and a file is green only if one process ran all of it.
  expect(subject.lines('log')).toEqual([
    'first',
    'segfaults',
    'before',
    'kills Jest',
    'before',
    'kills Jest',
    'after',
  ]);
  expect(subject.crashes()).toHaveLength(2);
});

describe('a death outside any test blames none and loses none', () => {
  const files = event => ({
    'a.test.js': logged('first'),
    'b.test.js': logged('second'),
    'killer.js': `module.exports = class { ${event} };`,
  });
  const config = base => ({...base, reporters: ['./killer.js']});

  test('between files', async () => {
    const subject = project(files(`onTestResult() { ${once(SEGFAULT)} }`), {
      config: config(ENVIRONMENT_ALONE),
    });
    const {report, status} = await supervise(subject);
    expect(report.verdicts).toEqual([
      'passed: first',
      'failed: (crash after the file finished)',
      'passed: second',
    ]);
    expect(status).toBe(1);
  });

  test("after the last file, which Jest's own report shows too", async () => {
    const killer = `onTestResult({path}) { if (path.endsWith('b.test.js')) { ${once(SEGFAULT)} } }`;
    const subject = project(files(killer), {config: config(IN_ORDER), abort: {isolate: 'none'}});
    const {report, status} = await supervise(subject, [...JEST, '-i', '--json', '--outputFile=own.json']);
    expect(report.verdicts).toEqual([
      'passed: first',
      'passed: second',
      'failed: (crash after the file finished)',
    ]);
    expect(summarize(JSON.parse(subject.read('own.json')), subject.dir).verdicts).toEqual(report.verdicts);
    expect(status).toBe(1);
  });

  test('while a worker loads a file', async () => {
    const kill = once("process.kill(process.ppid, 'SIGKILL'); for (;;);");
    const {report, status} = await supervise(
      project({'a.test.js': kill + logged('first')}, {config: IN_ORDER}),
    );
    expect(report.verdicts).toEqual(['passed: first']);
    expect(status).toBe(0);
  });

  test("by process.exit(0) from a finished file's timer", async () => {
    const subject = project(
      {
        ...files(`async onTestResult() { ${once('await new Promise(() => setInterval(() => {}, 1000));')} }`),
        'a.test.js': `const {existsSync} = require('fs');
          const {exit} = process;
          test('first', () => { setInterval(() => existsSync('once') && exit(0), 5); });`,
      },
      {config: config(ENVIRONMENT_ALONE)},
    );
    const {report, status} = await supervise(subject);
    expect(report.verdicts).toEqual([
      'passed: first',
      'failed: (crash after the file finished)',
      'passed: second',
    ]);
    expect(status).toBe(1);
  });
});
