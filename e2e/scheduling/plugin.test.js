const {logging, survivors, SWC, withFixtures} = require('../support/fixtures');
const {once, SEGFAULT} = require('../support/project');

const withPlugin = (hooks, files, abort) =>
  withFixtures(
    {'plugin.js': `const {log} = require('./tools'); module.exports = {${hooks}};`, ...files},
    {abort: {plugin: './plugin.js', ...abort}},
  );

describe('a TypeScript plugin with every hook', () => {
  let app, run, events;
  const of = name => events.filter(({hook}) => hook === name).map(({event}) => event);

  beforeAll(async () => {
    const body = name => `test('${name}', () => {
  log(JSON.stringify({hook: 'test', event: {name: '${name}', pid: process.pid, ...workerInfo()}}));
  expect(process.env.DATABASE).toBe('test_' + workerInfo().id);
  expect(typeof gc).toBe('function');
});`;
    app = withFixtures(
      {
        'plugin.ts': `
import type {Plugin} from 'jest-abort';
import {log, sleep} from './tools';
const note = (hook: string, event: object): void => log(JSON.stringify({hook, event}));
const plugin: Plugin = {
  workerCount: event => (note('workerCount', event), 1),
  runStart: event => sleep(50).then(() => note('runStart', event)),
  configureWorker(event) {
    note('configureWorker', event);
    return {env: {DATABASE: 'test_' + event.id}, execArgv: ['--expose-gc']};
  },
  workerReady: event => sleep(50).then(() => note('workerReady', event)),
  workerDown: event => sleep(50).then(() => note('workerDown', event)),
  collected: event => sleep(50).then(() => note('collected', event)),
  next: event => (note('next', event), event.jobs.find(job => job.file === 'small.test.js')),
  crash: event => note('crash', event),
};
export default plugin;`,
        'large.test.js': `${body('before')}
describe('block', () => { test('dies', () => { console.error('last words'); ${SEGFAULT} }); });
test.skip('skipped', () => {});
${body('after')}`,
        'small.test.js': body('small'),
      },
      {abort: {plugin: './plugin.ts'}, config: {transform: SWC, displayName: 'app'}},
    );
    run = await app.jest(['-w2', '--no-cache']);
    events = app.lines('log').map(line => JSON.parse(line));
  });
  const files = ['large', 'small'].map(name => ({file: `${name}.test.js`, project: 'app'}));
  const worker = () => ({id: 1, count: 1, runId: app.crashes()[0].runId});

  test('each hook is awaited, in this order', () => {
    expect(events.map(({hook}) => hook).join(' ')).toBe(
      'workerCount runStart next configureWorker workerReady collected test next collected test ' +
        'workerDown crash configureWorker workerReady test workerDown',
    );
  });

  test('workerCount sets the number of workers, and runStart hears of it', () => {
    expect(of('workerCount')).toEqual([{count: 2, files}]);
    expect(of('runStart')).toEqual([{runId: worker().runId, count: 1, files}]);
    expect(of('test')).toMatchObject([worker(), worker(), worker()]);
  });

  test("configureWorker's variables and flags reach each worker", () => {
    expect(of('configureWorker')).toEqual([1, 2].map(() => ({...worker(), project: 'app'})));
    expect(run.verdicts).toEqual([
      'passed: before',
      'failed: block dies',
      'pending: skipped',
      'passed: after',
      'passed: small',
    ]);
  });

  test('workerReady and workerDown name each process, and how it ended', () => {
    const [, first, second] = of('test').map(({pid}) => ({...worker(), pid}));
    expect(of('workerReady')).toEqual([first, second]);
    expect(of('workerDown')).toEqual([
      {...first, cause: {kind: 'signal', signal: 'SIGSEGV', exitCode: null}},
      {...second, cause: null},
    ]);
  });

  test('collected lists a file once, though it loads twice', () => {
    expect(of('collected').at(-1)).toEqual({
      ...files[0],
      tests: [
        {name: 'before', titlePath: ['before'], skipped: false},
        {name: 'block dies', titlePath: ['block', 'dies'], skipped: false},
        {name: 'skipped', titlePath: ['skipped'], skipped: true},
        {name: 'after', titlePath: ['after'], skipped: false},
      ],
    });
  });

  test('next chooses among the jobs', () => {
    expect(of('next')).toEqual([
      {workerId: 1, jobs: files},
      {workerId: 1, jobs: [files[0]]},
    ]);
    expect(of('test').map(({name}) => name)).toEqual(['small', 'before', 'after']);
  });

  test('crash is told what happened', () => {
    expect(of('crash')).toEqual([
      {
        ...files[0],
        test: 'block dies',
        titlePath: ['block', 'dies'],
        phase: 'test',
        cause: {kind: 'signal', signal: 'SIGSEGV', exitCode: null},
        attempt: 1,
        addons: expect.arrayContaining([expect.objectContaining({name: 'faults'})]),
        node: expect.stringMatching(/^v\d+/),
        workerId: 1,
        output: expect.stringContaining('last words'),
        message: expect.stringContaining('SIGSEGV'),
      },
    ]);
  });
});

describe('answers from crash', () => {
  let app, run;
  const attempts = name => app.crashes().flatMap(crash => (crash.test === name ? crash.attempt : []));

  beforeAll(async () => {
    app = withPlugin(
      `crash(event) {
  event.message = 'Ask the GPU team. ' + event.message;
  return {endless: 'retry', fails: 'fail', skipped: 'skip'}[event.test];
}`,
      {
        'a.test.js': `${['endless', 'fails', 'skipped', 'undecided'].map(name => `test('${name}', () => { ${SEGFAULT} });`).join('\n')}
test('sound', () => {});`,
      },
      // No replay, which would confirm each death but the first.
      {crashRetries: 1, resume: 'remaining'},
    );
    run = await app.jest();
  });

  test('every test has one verdict', () => {
    expect(run.verdicts).toEqual([
      'failed: endless',
      'failed: fails',
      'pending: skipped',
      'failed: undecided',
      'passed: sound',
    ]);
  });

  test("'retry' ends after ten tries", () => {
    expect(attempts('endless')).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
  });

  test("'fail' and 'skip' override retries, and no answer leaves it in force", () => {
    expect(['fails', 'skipped', 'undecided'].map(attempts)).toEqual([[1], [1], [1, 2]]);
  });

  test('an edited message opens the failure, and the facts still follow', () => {
    expect(run.message('fails')).toMatch(
      /^Ask the GPU team\. The worker was killed by SIGSEGV[^]*a\.test\.js:3/,
    );
  });
});

test("'skip' makes the run green with a warning, and 'retry' does so only under flakyCrashes: 'pass'", async () => {
  const app = withPlugin(
    "crash: ({test}) => (test === 'skipped' ? 'skip' : 'retry')",
    {'a.test.js': `test('skipped', () => { ${SEGFAULT} }); test('flaky', () => { ${once(SEGFAULT)} });`},
    {flakyCrashes: 'pass'},
  );
  const {status, stderr, verdicts} = await app.jest();

  expect(verdicts).toEqual(['pending: skipped', 'passed: flaky']);
  expect(stderr).toMatch(/warning: "skipped" in a\.test\.js crashed\..* A plugin skipped it/);
  expect(status).toBe(0);
});

describe('a hook that throws stops the run, and everything is cleaned up', () => {
  const FILES = {
    'db.fixture.js': logging('db'),
    'a.test.js': `test('dies', async () => { await useFixture('db'); ${SEGFAULT} }); test('rest', () => {});`,
    'b.test.js': "test('b', () => log('b ran'));",
  };
  const throwing = (hook, condition) =>
    `async ${hook}() { if (${condition}) throw new Error('out of order'); }`;
  const expectStopped = ({status, stderr}, hook) => {
    expect(stderr).toMatch(
      new RegExp(`the ${hook} hook of plugin.js threw:\\nError: out of order\\n.*plugin.js`),
    );
    expect(status).toBe(1);
  };

  test.each(['workerCount', 'runStart'])('%s', async hook => {
    const app = withPlugin(throwing(hook, true), FILES);

    expectStopped(await app.jest(), hook);
    expect(app.exists('pids')).toBe(false);
  });

  test.each(['configureWorker', 'workerReady', 'workerDown', 'collected', 'next', 'crash'])(
    '%s',
    async hook => {
      const app = withPlugin(throwing(hook, "require('./tools').logged().includes('up db')"), FILES);

      expectStopped(await app.jest(['-i']), hook);
      expect(app.lines('log')).toEqual(['up db', 'down db']);
      expect(survivors(app)).toEqual([]);
    },
  );

  test('while another worker is stuck in a test', async () => {
    const app = withPlugin(throwing('crash', true), {
      ...FILES,
      'a.test.js': `test('dies', async () => { await until(() => logged().includes('stuck')); ${SEGFAULT} }, 600000);`,
      'b.test.js':
        "test('b', async () => { await useFixture('db'); log('stuck'); require('faults').block(); });",
    });

    expectStopped(await app.jest(['-w2']), 'crash');
    expect(app.lines('log')).toEqual(['up db', 'stuck', 'down db']);
    expect(survivors(app)).toEqual([]);
  });
});

test.each([
  [
    "crash: () => 'ignore'",
    "crash hook of plugin.js must answer 'retry', 'fail' or 'skip', or nothing, but answered 'ignore'",
  ],
  ['onCrash() {}', 'the plugin plugin.js exports "onCrash", which is no hook. Did you mean "crash"?'],
  ['crash: true', 'the crash hook of plugin.js must be a function'],
  ['crash: missing', 'the plugin plugin.js could not be loaded:\nReferenceError: missing is not defined'],
])('{%s} is an error', async (hooks, problem) => {
  const {status, stderr} = await withPlugin(hooks, {
    'a.test.js': `test('dies', () => { ${SEGFAULT} });`,
  }).jest();

  expect(stderr).toContain(problem);
  expect(status).toBe(1);
});

test("an ES module's named exports are hooks, also under isolate: 'none'", async () => {
  const app = withFixtures(
    {
      'plugin.mjs': `const value = await Promise.resolve('set');
export const configureWorker = () => ({env: {FROM_PLUGIN: value}});`,
      'a.test.js': "test('a', () => expect(process.env.FROM_PLUGIN).toBe('set'));",
    },
    {abort: {plugin: './plugin.mjs', isolate: 'none'}},
  );

  expect((await app.jest()).verdicts).toEqual(['passed: a']);
});
