const fs = require('node:fs');
const {until} = require('../support/process');
const {once, project, SEGFAULT} = require('../support/project');
const {ENVIRONMENT_ALONE, IN_ORDER, reportOf, stall} = require('../support/stored');

const CUT_OFF = "cut off by the death of Jest's process";

/** Starts Jest, and waits until the tests that stall under these names are running. */
async function stalled(subject, args, names) {
  const started = subject.startJest(args);
  await until(() => names.every(name => subject.exists(name)), 150_000);
  return started;
}

async function end(started, signal) {
  started.signalGroup(signal);
  await started.done;
}

describe('after a run that finished', () => {
  let subject, run;
  beforeAll(async () => {
    subject = project(
      {
        'a.test.js': `test('passes', () => { expect({a: 1}).toMatchSnapshot(); });
          describe('block', () => { test('fails', () => expect(1).toBe(2)); test.skip('skipped', () => {}); });
          test.todo('to do');`,
        'b.test.js': `test.skip('all skipped', () => {});`,
        'c.test.js': `test('dies', () => { ${SEGFAULT} }); test('after', () => {});`,
        'd.test.js': `throw new Error('cannot load');`,
        'e.test.js': '',
      },
      {config: IN_ORDER, abort: {crashRetries: 0}},
    );
    run = await subject.jest(['-i']);
  });

  test("report says what Jest's --json said", async () => {
    const {json} = await reportOf(subject);
    const comparable = ({testResults, ...totals}) => ({
      ...totals,
      startTime: typeof totals.startTime,
      // Jest lays out a file's own error only after the runner has handed it over.
      testResults: testResults.map(({name, status, assertionResults, message}) => ({
        name,
        status,
        assertionResults,
        message: assertionResults.length > 0 ? message : /cannot load|at least one test/.exec(message)[0],
      })),
    });
    expect(comparable(json)).toEqual(comparable(run.json));
  });

  test('report without a file option prints the crashes and totals', async () => {
    const {status, stdout} = await subject.cli(['report']);
    expect(status).toBe(0);
    expect(stdout).toMatch(/c\.test\.js › dies +SIGSEGV/);
    expect(stdout).toContain('2 failed, 2 skipped, 1 todo, 2 passed in 5 files; 2 files failed to run');
  });

  test('status says so, and lists the crash', async () => {
    const {status, stdout} = await subject.cli(['status']);
    expect(status).toBe(0);
    expect(stdout).toMatch(
      /has failed\.\nFiles finished: 5 of 5\.\nFailed: 3\n {2}a\.test\.js:2 › block › fails\n.*\n.*\nCrashes:\n {2}"dies" in c\.test\.js: .*SIGSEGV/,
    );
  });
});

describe('after SIGKILL of the whole process group', () => {
  let subject, live, report;
  beforeAll(async () => {
    subject = project(
      {
        'a.test.js': `test('a passes', () => {}); test('a fails', () => { throw new Error('own fault'); });`,
        'b.test.js': `test('b passes', () => {});
          describe('pair', () => {
            test.concurrent('one', () => new Promise(() => {}));
            test.concurrent('two', () => { ${stall('at-b')} });
          });`,
        'c.test.js': `test('c passes', () => {});
          test('c dies', () => { ${once(SEGFAULT)} });
          test('c runs', () => { ${stall('at-c')} });
          test('c waits', () => {});`,
        'd.test.js': `test('d dies', () => { ${once(SEGFAULT, 'once-d')} ${stall('at-d')} }); test('d waits', () => {});`,
        'e.test.js': `test('never started', () => {});`,
      },
      {config: IN_ORDER},
    );
    const started = await stalled(subject, ['-w3'], ['at-b', 'at-c', 'at-d']);
    live = await subject.cli(['status']);
    await end(started, 'SIGKILL');
    report = await reportOf(subject);
  });
  const verdictsIn = name => report.verdicts.filter((_, index) => report.tests[index].file === name);

  test('finished tests keep their verdicts', () => {
    expect(verdictsIn('a.test.js')).toEqual(['passed: a passes', 'failed: a fails']);
    expect(report.message('a fails')).toContain('own fault');
  });

  test('concurrent tests each fail as cut off', () => {
    expect(verdictsIn('b.test.js').slice(1)).toEqual(['failed: pair one', 'failed: pair two']);
    expect(report.message('pair one')).toContain(CUT_OFF);
    expect(report.message('pair two')).toContain(CUT_OFF);
  });

  test('a file that had been resumed keeps its crash', () => {
    expect(verdictsIn('c.test.js')).toEqual([
      'passed: c passes',
      'failed: c dies',
      'failed: c runs',
      'pending: c waits',
    ]);
    expect(report.message('c dies')).toContain('SIGSEGV');
    expect(report.message('c runs')).toContain(CUT_OFF);
    expect(report.message('c waits')).toBe(`Not run: the run was ${CUT_OFF}.`);
  });

  test('a retry that was cut off does not count as a second crash', () => {
    expect(verdictsIn('d.test.js')).toEqual(['failed: d dies', 'pending: d waits']);
    expect(report.stderr).toMatch(/d dies +SIGSEGV +not tried/);
  });

  test('a file that never started is listed, and the report is not green', () => {
    expect(verdictsIn('e.test.js')).toEqual(['pending: (file not run)']);
    expect(report.json).toMatchObject({success: false, wasInterrupted: true});
    expect(report.stderr).toContain('This run is not complete');
  });

  test('status showed what was running, and still does', async () => {
    const killed = await subject.cli(['status']);
    expect(live.stdout).toMatch(/is running \(pid \d+\)[^]*Running now:/);
    expect(killed.stdout).toMatch(/was cut off\.\nFiles finished: 1 of 5\.\nRunning when it ended:/);
    for (const {status, stdout} of [live, killed]) {
      expect(status).toBe(0);
      expect(stdout).toContain('"pair one", "pair two" in b.test.js');
      expect(stdout).toContain('"c runs" in c.test.js');
    }
  });
});

describe('with a test running', () => {
  const files = {
    'a.test.js': `test('first', () => {});`,
    'b.test.js': `test('done', () => {}); test('runs', () => { ${stall('at-b')} }); test('waits', () => {});`,
  };
  const verdicts = ['passed: first', 'passed: done', 'failed: runs', 'pending: waits'];

  test.each([
    ['SIGINT under the preset', 'SIGINT', IN_ORDER, 'cut off by SIGINT'],
    ['SIGKILL with the environment alone', 'SIGKILL', ENVIRONMENT_ALONE, CUT_OFF],
  ])('%s cuts it off', async (_, signal, config, reason) => {
    const subject = project(files, {config});
    await end(await stalled(subject, ['-i'], ['at-b']), signal);
    const report = await reportOf(subject);
    expect(report.verdicts).toEqual(verdicts);
    expect(report.message('runs')).toContain(reason);
    expect(report.json).toMatchObject({success: false, wasInterrupted: true});
  });
});

test('with the environment alone, a run is green only if its process ended well', async () => {
  const subject = project(
    {
      'a.test.js': `test('passes', () => {});`,
      'killer.js': `module.exports = class { onTestResult() { process.kill(process.pid, 'SIGKILL'); } };`,
    },
    {config: ENVIRONMENT_ALONE},
  );
  await subject.startJest(['-i']).done;
  expect((await reportOf(subject)).json).toMatchObject({success: true, numPassedTests: 1});
  await subject.startJest(['-i', '--reporters=./killer.js']).done;
  expect((await reportOf(subject)).json).toMatchObject({success: false, numPassedTests: 1});
});

describe('shards from machines with different roots', () => {
  let merger;
  beforeAll(async () => {
    merger = project({});
    for (const index of [1, 2]) {
      const files = {'a.test.js': `test('a', () => {});`, 'b.test.js': `test('b', () => {});`};
      const machine = project(files, {config: IN_ORDER, abort: {dir: 'state', isolate: 'none'}});
      await machine.startJest([`--shard=${index}/2`]).done;
      fs.renameSync(machine.path('state'), merger.path(`shard-${index}`));
      fs.rmSync(machine.dir, {recursive: true});
    }
  });

  test('merge into one green report under one root', async () => {
    const {json, verdicts} = await reportOf(merger, ['shard-1', 'shard-2']);
    expect(verdicts).toEqual(['passed: a', 'passed: b']);
    expect(json.testResults[1].name).toBe(json.testResults[0].name.replace('a.test.js', 'b.test.js'));
    expect(json.success).toBe(true);
  });

  test('are not green with one missing', async () => {
    const {json, verdicts, stderr} = await reportOf(merger, ['shard-1']);
    expect(verdicts).toEqual(['failed: (shard 2/2 is missing)', 'passed: a']);
    expect(stderr).toContain('shard 2/2 is missing.');
    expect(json.success).toBe(false);
  });
});

test.each([
  [['report', 'nowhere'], 'nowhere is not a folder'],
  [['status', 'empty'], 'empty holds no run'],
  [['report', 'newer'], /run\.jsonl, line 1: .*version/],
  [['report', '--json'], "'--json <file>' argument missing"],
  [['report', '--junti', 'r.xml'], 'Did you mean --junit?'],
  [['run'], "missing required argument 'command'"],
  [['run', '--max-runs', '0', '--', 'jest'], 'a whole number of 1 or more'],
  [['run', '--', './no-such-program'], 'cannot start ./no-such-program: it was not found'],
])('%j exits with 2 and says why', async (args, message) => {
  const subject = project({'empty/notes.txt': '', 'newer/run.jsonl': '{"type":"run","version":2}\n'});
  const {status, stderr} = await subject.cli(args);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^ +at /m);
  expect(status).toBe(2);
});
