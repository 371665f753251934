// A message says what was seen and no more, and keeps the user's line.
const fs = require('node:fs');
const {until} = require('../support/process');
const {installed, log, project, SEGFAULT} = require('../support/project');
const {IN_ORDER, reportOf, stall} = require('../support/stored');

const linux = process.platform === 'linux' ? test : test.skip;

describe('in one run', () => {
  const FILL = JSON.stringify('for (const a = []; ; ) a.push({s: Math.random()});');
  const child = `require('child_process').spawnSync(process.execPath, ['--max-old-space-size=20', '-e', ${FILL}], {stdio: 'inherit'});`;
  let run;
  beforeAll(async () => {
    const files = {
      'child.test.js': `test('segfault after a child', () => { ${child} ${SEGFAULT} });`,
      'child-abort.test.js': `test('abort after a child', () => { ${child} require('faults').abort(); });`,
      'node_modules/other/package.json': {name: 'other', version: '2.0.0', main: 'other.node'},
      'node_modules/other/other.node': fs.readFileSync(installed('faults/faults.node')),
      'thread.test.js':
        "test('thread', () => { const x = require('faults'); require('other').segfaultInThread(); x.block(); });",
      'server.test.js': `test('server', () => { require('child_process').spawn('sleep', ['600']); ${SEGFAULT} });`,
      'deep.test.js': `test('deep', () => {
  let o = {}; for (let n = 0; n < 80; n++) o = {a: o, b: o};
  expect(o).toMatchSnapshot();
});`,
      'buffer.test.js': `test('buffer', () => {
  const mock = jest.fn(); mock(Buffer.alloc(2e7, 1));
  expect(mock).toHaveBeenCalledWith(Buffer.alloc(2e7, 2));
});`,
    };
    run = await project(files, {
      config: IN_ORDER,
      abort: {isolate: 'file', execArgv: ['--max-old-space-size=200']},
    }).jest(['-w2']);
  });

  test.each([
    ['segfault', 'SIGSEGV'],
    ['abort', 'SIGABRT'],
  ])("a child's full heap is not the cause of a later %s", (what, signal) => {
    expect(run.message(`${what} after a child`)).toMatch(new RegExp(`^The worker was killed by ${signal}`));
  });

  test('a call that was in progress is not said to be at fault, and the other addons are listed', () => {
    expect(run.message('thread')).toMatch(
      /during a call to block\(\)[^]*had also loaded:\n +\| other@2\.0\.0/,
    );
  });

  linux('the processes that were ended are named, with how to spare one', () => {
    expect(run.message('server')).toMatch(/were ended with it:\n +\| \d+ sleep 600\n.*detached: true/);
  });

  test.each(['deep', 'buffer'])("a full heap inside a matcher has the user's line: %s", name => {
    expect(run.message(name)).toMatch(
      new RegExp(`\\| at .*${name}\\.test\\.js:3:[^]*\\n +at .*${name}\\.test\\.js:3:\\d+$`),
    );
  });
});

test("a loop that ends up inside a library keeps the user's line from its notice", async () => {
  const files = {
    'node_modules/renders/index.js': `module.exports = effect => {
  setImmediate(() => { while (!require('fs').existsSync('noticed')) effect(); for (;;); });
  return new Promise(() => {});
};`,
    'a.test.js': `test('loops', () => require('renders')(function effect() {
  for (const end = Date.now() + 50; Date.now() < end; );
}), 2000);`,
  };
  const dir = project(files, {config: IN_ORDER, abort: {hangTimeout: 4000}});
  const running = dir.startJest();
  await running.waitFor(/no progress from.*\n.*\n.*effect \(a\.test\.js:2:/);
  dir.write({noticed: ''});

  expect((await running.done).stderr).toMatch(/The worker hung[^]*It was stuck.*\n.*effect \(a\.test\.js:2:/);
});

linux('a worker that is killed from outside shows the last memory that was seen', async () => {
  const source = `test('grows', () => { globalThis.kept = Buffer.alloc(4e8, 1); ${log('process.pid')} for (;;); }, 100);`;
  const dir = project({'a.test.js': source}, {config: IN_ORDER, abort: {crashRetries: 0, hangTimeout: 4000}});
  const running = dir.startJest();
  // The notice comes well after the runner's next look.
  await running.waitFor(/no progress from[^]*a\.test\.js:1:/);
  await until(() => dir.exists('log'));
  process.kill(Number(dir.lines('log')[0]), 'SIGKILL');

  expect((await running.done).stderr).toMatch(/MB heap +[4-9]\d\d MB in all {2}at the last look/);
});

test('a test that a kill of the whole job cut off has not crashed, and its time is not known', async () => {
  const dir = project({'a.test.js': `test('healthy', () => { ${stall('pid')} });`}, {config: IN_ORDER});
  const running = dir.startJest();
  await until(() => dir.exists('pid'));
  running.signalGroup('SIGKILL');
  await running.done;
  const report = await reportOf(dir);

  expect(report.stderr).toContain('jest-abort: 1 test cut off\n');
  expect(report.message('healthy')).toContain('after an unknown time');
  expect(report.tests[0].duration).toBeNull();
});

describe('a timer that throws after its file has ended', () => {
  const owner = ms =>
    `test('other', () => {});\ntest('leaves', () => { setTimeout(() => { throw new Error('late'); }, ${ms}); });`;
  const diagnosisOf = async dir => JSON.parse((await dir.cli(['diagnose', '--json'])).stdout).diagnoses[0];

  test('while the next file loads: the entry, the command and diagnose all lead to its owner', async () => {
    const dir = project(
      {
        'a.test.js': owner(1500),
        'b.test.js': "/** @jest-environment ./slow.js */ test('bystander', () => {});",
        'slow.js': `module.exports = class extends require('jest-environment-node').default {
          async setup() { await super.setup(); await new Promise(ok => setTimeout(ok, 2500)); }
        };`,
      },
      {config: IN_ORDER},
    );
    const run = await dir.jest(['-i']);
    const diagnosis = await diagnosisOf(dir);
    const [, ...args] = dir.crashes()[0].command.replaceAll("'", '').split(' ').slice(1);

    expect(run.verdicts.slice(2)).toEqual([
      'passed: bystander',
      expect.stringMatching(/^failed: \(crash in work that another file left behind: .*a\.test\.js\)$/),
    ]);
    expect(diagnosis).toMatchObject({file: 'a.test.js', crashed: 3, tries: 3});
    expect(JSON.stringify([diagnosis.test, diagnosis.causes])).toContain('leaves');
    expect((await dir.startJest(args).done).stderr).toMatch(/FAIL .*a\.test\.js[^]*late/);
  });

  test('in the only file: diagnose reproduces it, also under --runner', async () => {
    const dir = project({'a.test.js': owner(600)}, {config: {...IN_ORDER, preset: undefined}});
    await dir.jest(['--runner=jest-abort/runner']);

    expect(await diagnosisOf(dir)).toMatchObject({file: 'a.test.js', crashed: 3, tries: 3});
  });
});

test("the cause and the user's line come first, in colour only where Jest uses colour", async () => {
  const made = project({'a.test.js': `test('dies', () => { ${SEGFAULT} });`}, {config: IN_ORDER});
  const run = await made.jest(['--colors']);

  expect(run.message('dies')).toMatch(
    /^The worker was killed.*\n\nIt died during.*\n.*\n +\| at .*a\.test\.js:1/,
  );
  expect(run.stderr).toContain('\u001b[31mThe worker was killed');
  expect((await made.jest()).stderr).not.toContain('\u001b');
});

test('two unnamed projects get names, and status gives the project of a crash', async () => {
  const projects = ['a', 'b'].map(name => ({
    testMatch: [`**/${name}.test.js`],
    runner: 'jest-abort/runner',
    transform: {},
  }));
  const made = project(
    {'a.test.js': "test('lives', () => {});", 'b.test.js': `test('dies', () => { ${SEGFAULT} });`},
    {config: {preset: undefined, projects}},
  );
  await made.jest();
  await made.cli(['report', '--csv', 'r.csv']);

  expect(made.read('r.csv')).toContain('b.test.js,project 2,dies');
  expect((await made.cli(['status'])).stdout).toContain('"dies" in b.test.js (project 2): ');
});
