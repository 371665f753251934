// A fresh process for each file or test, and a Node of its own for each project.
const fs = require('node:fs');
const {node, once, SEGFAULT} = require('../support/project');
const {Trace, TRACED, tracedProject} = require('../support/trace');

let source, run, trace;
const verdictsIn = name =>
  run.tests.filter(({file}) => file === name).map(({status, fullName}) => `${status}: ${fullName}`);

beforeAll(async () => {
  const member = (name, abort, folder = name) => ({
    ...TRACED,
    displayName: name,
    preset: 'jest-abort',
    testMatch: [`<rootDir>/${folder}/*.test.js`],
    testEnvironmentOptions: {abort: {crashRetries: 0, ...abort}},
  });
  const plain = name => `test('${name}', () => note('${name}'));`;
  source = tracedProject(
    {
      'worker/a.test.js': plain('before'),
      'file/b.test.js': `${plain('file 1')} ${plain('file 1')}`,
      'file/c.test.js': `test('dies', () => { ${SEGFAULT} }); ${plain('file 2')}`,
      'worker/d.test.js': plain('after'),
      'test/e.test.js': `
        beforeAll(() => note('each', 'beforeAll'));
        test('twin', () => { note('each'); expect('first').toMatchSnapshot(); });
        test.todo('later');
        test('dies', () => { note('each'); ${SEGFAULT} });
        test.skip('skipped', () => {});
        test('twin', () => { note('each'); expect('second').toMatchSnapshot(); });
        test.concurrent.each([1, 2])('concurrent %i', async () => note('each'));`,
      'test/f.test.js': `afterAll(() => { ${SEGFAULT} }); test.each([1, 2, 3])('%i', () => {});`,
      'test/g.test.js': `beforeAll(() => { note('doomed'); ${SEGFAULT} }); test.each([1, 2, 3])('%i', () => {});`,
      'flaky/h.test.js': `beforeAll(() => { ${once(SEGFAULT)} }); test.each([1, 2])('%i', () => note('flaky'));`,
      'nodes/i.test.js': `
        const how = [process.env.VIA_WRAPPER ? 'wrapper' : 'own', typeof gc].join(' ');
        test('dies', () => { ${SEGFAULT} });
        test('resumes', () => note('node', how));`,
      'other-node': `#!/bin/sh\nVIA_WRAPPER=1 exec "${node}" "$@"\n`,
    },
    {
      config: {
        projects: [
          member('worker', {}),
          member('file', {isolate: 'file'}),
          member('test', {isolate: 'test', maxCrashesPerFile: 2}),
          member('flaky', {isolate: 'test', crashRetries: 1, flakyCrashes: 'pass'}),
          member('binary', {execPath: './other-node'}, 'nodes'),
          member('flags', {execArgv: ['--expose-gc']}, 'nodes'),
        ],
      },
    },
  );
  fs.chmodSync(source.path('other-node'), 0o755);
  run = await source.jest(['-i', '--ci=false']);
  trace = new Trace(source);
});

test("'file' shares a process with no file before or after", () => {
  expect(trace.distinct('pid', 'file 1')).toHaveLength(1);
  expect(trace.distinct('pid', 'before', 'file 1', 'file 2', 'after')).toHaveLength(4);
  expect(verdictsIn('file/c.test.js')).toEqual(['failed: dies', 'passed: file 2']);
});

test("'test' gives each test a process with its hooks, and reports the file as one", () => {
  // The third process fails the crashed test in the ordinary way, so that the hooks after it run.
  const alone = ['beforeAll', 'ran'];
  expect(trace.of('each').map(({what}) => what)).toEqual(
    [alone, alone, 'beforeAll', alone, alone, alone].flat(),
  );
  expect(trace.distinct('pid', 'each')).toHaveLength(6);
  expect(verdictsIn('test/e.test.js')).toEqual([
    'passed: twin',
    'todo: later',
    'failed: dies',
    'pending: skipped',
    'passed: twin',
    'passed: concurrent 1',
    'passed: concurrent 2',
  ]);
  expect(source.read('test/__snapshots__/e.test.js.snap')).toContain(
    'exports[`twin 1`] = `"first"`;\n\nexports[`twin 2`] = `"second"`;',
  );
});

test('an afterAll that kills every process is one crash, and costs no test its run', () => {
  expect(verdictsIn('test/f.test.js')).toEqual([
    'passed: 1',
    'passed: 2',
    'passed: 3',
    'failed: (crash in afterAll hook)',
  ]);
});

test('a beforeAll that crashes is not run again for each test', () => {
  expect(verdictsIn('test/g.test.js')).toEqual(['failed: 1', 'failed: 2', 'failed: 3']);
  expect(trace.of('doomed')).toHaveLength(1);
});

test('tests stay apart after a beforeAll that crashed only once', () => {
  expect(verdictsIn('flaky/h.test.js')).toEqual(['passed: 1', 'passed: 2']);
  expect(trace.distinct('pid', 'flaky')).toHaveLength(2);
});

test("one suite runs with each project's execPath and execArgv, also after a crash", () => {
  expect(
    trace
      .of('node')
      .map(({what}) => what)
      .sort(),
  ).toEqual(['own function', 'wrapper undefined']);
  expect(verdictsIn('nodes/i.test.js')).toEqual(Array(2).fill(['failed: dies', 'passed: resumes']).flat());
  const crashes = source.crashes().filter(({file}) => file === 'nodes/i.test.js');
  expect(crashes.map(({project, cause}) => `${project} ${cause.signal}`).sort()).toEqual([
    'binary SIGSEGV',
    'flags SIGSEGV',
  ]);
});
