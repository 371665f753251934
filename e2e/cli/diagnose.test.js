const {spawnSync} = require('node:child_process');
const {start} = require('../support/process');
const {project, installed, node, SEGFAULT, once} = require('../support/project');

const config = {transform: {}};
const hasDebugger = ['gdb', 'lldb'].some(name => spawnSync(name, ['--version']).status === 0);
// Without a PATH no debugger is found, which spares the slowest run.
const NO_DEBUGGER = {env: {PATH: '/nonexistent'}};
const filler = (from, to) => `for (let i = ${from}; i < ${to}; i++) test('filler ' + i, () => {});`;

async function diagnose(subject, args = [], options = NO_DEBUGGER) {
  const ended = await subject.cli(['diagnose', '--json', ...args], options);
  expect(ended).toMatchObject({status: 0});
  return {...ended, diagnoses: JSON.parse(ended.stdout).diagnoses};
}

/** Runs a printed command through a real shell, with npx standing for the installed programs. */
function reproduce(subject, command) {
  const local = command
    .replace('npx jest-abort', `${node} ${installed('jest-abort/packages/cli/dist/bin.js')}`)
    .replace('npx jest', `${node} ${installed('jest/bin/jest.js')}`);
  return start('sh', ['-c', local], {cwd: subject.dir}).done;
}

test('names the one earlier test that a crash needs, and writes no snapshot', async () => {
  const subject = project(
    {
      'a.test.js': `let poisoned = false;
${filler(0, 9)}
test('poison (it)', () => { poisoned = true; expect(1).toMatchSnapshot(); });
${filler(9, 15)}
test('victim', () => { if (poisoned) ${SEGFAULT} });`,
    },
    {config},
  );
  const run = await subject.jest(['--ci']);
  const runFolder = subject.runFolder();
  expect(run.message('victim')).toContain('npx jest-abort diagnose');

  const {diagnoses, stderr} = await diagnose(subject);

  expect(diagnoses).toMatchObject([
    {test: 'victim', verdict: 'after', causes: [{file: 'a.test.js', test: 'poison (it)'}], complete: true},
  ]);
  expect(diagnoses[0].runs).toBeLessThanOrEqual(Math.log2(16) + 8);
  expect(diagnoses[0].native.problem).toBe('neither gdb nor lldb is installed');
  expect(stderr).toContain('run 2 of at most 40, after 16 tests in 1 file: crashed');
  expect(subject.exists('__snapshots__')).toBe(false);
  expect(subject.runFolder()).toBe(runFolder);
  expect((await reproduce(subject, diagnoses[0].command)).stderr).toMatch(
    /● victim\n\n +The worker was killed by SIGSEGV/,
  );
});

test("traces a death to an earlier file's timer", async () => {
  const subject = project(
    {
      // Jest runs the larger file first.
      'early.test.js': `// ${'-'.repeat(200)}
const fs = require('fs'), {abort} = require('faults');
test('innocent', () => {});
test('leaves a timer', () => {
  const timer = setInterval(() => { if (fs.existsSync('started')) { clearInterval(timer); abort(); } }, 100);
});`,
      'late.test.js': `test('bystander', async () => {
  require('fs').writeFileSync('started', '');
  await new Promise(resolve => setTimeout(resolve, 400));
});`,
    },
    {config},
  );
  await subject.jest(['--runInBand']);

  const {diagnoses} = await diagnose(subject);

  expect(diagnoses).toMatchObject([
    {test: 'bystander', verdict: 'leftover', causes: [{file: 'early.test.js', test: 'leaves a timer'}]},
  ]);
  const again = await reproduce(subject, diagnoses[0].command);
  expect(again).toMatchObject({status: 1, stderr: expect.stringContaining('SIGABRT')});
});

(hasDebugger ? test : test.skip)(
  'gives the native backtrace of a test that crashes alone (needs gdb or lldb)',
  async () => {
    const subject = project(
      {'a.test.js': `test('fine', () => {}); test('dies', () => { ${SEGFAULT} });`},
      {config},
    );
    await subject.jest();

    const {stdout, status} = await subject.cli(['diagnose']);

    expect(status).toBe(0);
    expect(stdout).toContain('It crashes alone (3 of 3 tries).');
    expect(stdout).toMatch(/Faulting library: .*faults\.node\n/);
    expect(stdout).toMatch(/#0.* .*segfault/i);
  },
);

test('gives a rate for a crash that comes and goes, and keeps to its budget', async () => {
  const subject = project(
    {
      'a.test.js': `test('moody', () => { ${once('process.exit(7);')} require('fs').rmSync(__dirname + '/once'); });`,
    },
    {config},
  );
  await subject.jest();

  const {diagnoses} = await diagnose(subject, ['--max-runs', '4']);

  expect(diagnoses).toMatchObject([
    {verdict: 'sometimes', crashed: 2, tries: 4, runs: 4, complete: false, native: null},
  ]);
});

test('says when there is no crash, and when there is no run', async () => {
  const subject = project({'a.test.js': "test('fine', () => {});"}, {config});
  expect(await subject.cli(['diagnose'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('this folder holds no run'),
  });
  await subject.jest();
  expect(await subject.cli(['diagnose'])).toMatchObject({
    status: 0,
    stdout: 'The latest run had no crash and no failed or flaky test.\n',
  });
});

const withGdb = require('node:child_process').spawnSync('gdb', ['--version']).status === 0 ? test : test.skip;

withGdb.each(['misuseNode', 'callNull'])(
  'the addon is named when %s faults outside its own code',
  async name => {
    const subject = project(
      {'a.test.js': `test('dies', () => require('faults').${name}());`},
      {abort: {crashRetries: 0}, config: {transform: {}}},
    );
    await subject.jest();
    const {diagnoses} = JSON.parse((await subject.cli(['diagnose', '--json'])).stdout);

    expect(diagnoses[0].native.library).toMatch(/faults\.node$/);
  },
);

withGdb('an addon without symbols is named too', async () => {
  const subject = project(
    {'a.test.js': "test('dies', () => require('./bare.node').segfault());"},
    {abort: {crashRetries: 0}, config: {transform: {}}},
  );
  spawnSync('cc', [
    '-shared',
    '-fPIC',
    '-s',
    '-pthread',
    '-o',
    subject.path('bare.node'),
    require.resolve('../support/faults.c'),
  ]);
  await subject.jest();
  const [{native}] = JSON.parse((await subject.cli(['diagnose', '--json'])).stdout).diagnoses;

  expect(native.frames[0]).toMatch(/\?\? \(\) from .*bare\.node$/);
  expect(native.library).toMatch(/bare\.node$/);
});
