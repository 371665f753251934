const {project, SEGFAULT, log} = require('../support/project');

const environment =
  methods => `module.exports = class extends require('jest-environment-node').TestEnvironment {
  ${methods}
};`;
const using = name => `/** @jest-environment ./${name}.js */\n`;
const tick = 'await new Promise(resolve => setImmediate(resolve));';
/** Sets `load` to 1 the first time the file is loaded, then 2, and so on. */
const countLoads = `require('fs').appendFileSync(__filename + '.loads', 'x');
  const load = require('fs').statSync(__filename + '.loads').size;`;

const files = {
  'each.test.js': `test('before', () => {});
    describe('set-up', () => { beforeEach(() => { ${SEGFAULT} }); test('victim', () => {}); });
    describe('clean-up', () => { afterEach(() => { ${SEGFAULT} }); test('victim', () => {}); });
    test('after', () => {});`,
  'concurrent.test.js': `test.concurrent('left', async () => { ${tick} ${tick} ${tick} });
    test.concurrent('guilty', async () => { ${tick} ${SEGFAULT} });
    test.concurrent('right', async () => { ${tick} ${tick} ${tick} });`,
  'before-all.test.js': `test('outside', () => {});
    describe('block', () => {
      beforeAll(() => { ${SEGFAULT} });
      test('a', () => {});
      describe('inner', () => { test('b', () => {}); });
      test.todo('planned');
    });
    test('later', () => {});`,
  'after-all.test.js': `describe('block', () => {
      afterAll(() => { ${SEGFAULT} });
      test('good', () => {});
      test('bad', () => { throw new Error('plain failure'); });
    });
    test('later', () => {});`,
  'teardown.test.js': `${using('dies-in-teardown')} test('done', () => {});`,
  'dies-in-teardown.js': environment(`async teardown() { ${SEGFAULT} }`),
  'load.test.js': `test('never', () => {}); console.log('loading'); ${SEGFAULT}`,
  'environment.test.js': `${using('dies-in-setup')} test('never', () => {});`,
  'dies-in-setup.js': environment(`async setup() { ${SEGFAULT} }`),
  'titles.test.js': `test('same', () => { ${log("'same 1'")} });
    test('same', () => { ${SEGFAULT} });
    test('same', () => { ${log("'same 3'")} });
    test('a (b) [c] $ * \\\\', () => { ${SEGFAULT} });
    test('a (b) [c] $ * \\\\ and more', () => {});
    describe('x', () => { test('y', () => { ${SEGFAULT} }); });
    test('x y', () => {});`,
  'renamed.test.js': `${countLoads}
    test('first ' + load, () => {});
    test('dies ' + load, () => { ${SEGFAULT} });
    test('last ' + load, () => {});`,
  'shifting.test.js': `${countLoads}
    if (load > 1) test('new', () => {});
    test('dies', () => { ${SEGFAULT} });
    if (load === 1) test('vanishes', () => {});
    test('stays', () => {});`,
  'kept.test.js': `test('slow', () => {
      console.log('said before');
      for (const end = Date.now() + 30; Date.now() < end; );
      expect(1).toBe(1);
    });
    test('unequal', () => { expect({a: 1}).toEqual({a: 2}); });
    test.skip('skipped', () => {});
    test('dies', () => { ${SEGFAULT} });
    test('next', () => { console.log('said after'); });`,
  'green.test.js': "test('untouched', () => {});",
  'note-worker.js': `require('fs').appendFileSync('workers', process.env.JEST_WORKER_ID + ' ' + process.pid + '\\n');`,
};

let app, run;
const testsOf = name => run.tests.filter(test => test.file === `${name}.test.js`);
const verdictsOf = name => testsOf(name).map(test => `${test.status}: ${test.fullName}`);
const crashesOf = name => app.crashes().filter(crash => crash.file === `${name}.test.js`);
const messageOf = (name, index) => testsOf(name)[index].failureMessages.join('\n');
const eventsOf = file =>
  app.crashes('events.jsonl').filter(told => told.file === file && told.event !== 'case-start');

beforeAll(async () => {
  app = project(files, {
    abort: {crashRetries: 0},
    config: {
      transform: {},
      setupFiles: ['./note-worker.js'],
      reporters: ['default', require.resolve('../support/event-reporter')],
    },
  });
  run = await app.jest(['--maxWorkers=3']);
}, 600_000);

test('a death in beforeEach or afterEach fails that test and names the hook', () => {
  expect(verdictsOf('each')).toEqual([
    'passed: before',
    'failed: set-up victim',
    'failed: clean-up victim',
    'passed: after',
  ]);
  expect(messageOf('each', 1)).toContain('a beforeEach hook');
  expect(messageOf('each', 2)).toContain('an afterEach hook');
  expect(crashesOf('each').map(({phase, resumed}) => [phase, resumed])).toEqual([
    ['beforeEach', false],
    ['afterEach', true],
    ['afterEach', false],
  ]);
});

test('of several concurrent tests only the one that dies fails', () => {
  expect(verdictsOf('concurrent')).toEqual(['passed: left', 'failed: guilty', 'passed: right']);
  const [together, alone] = crashesOf('concurrent');
  expect(together.test).toBeNull();
  expect(together.running.map(({test}) => test)).toEqual(['left', 'guilty', 'right']);
  expect(alone.test).toBe('guilty');
});

test('a death in beforeAll is one crash that fails the tests under it', () => {
  expect(verdictsOf('before-all')).toEqual([
    'passed: outside',
    'failed: block a',
    'failed: block inner b',
    'todo: block planned',
    'passed: later',
  ]);
  expect(messageOf('before-all', 2)).toMatch(/a beforeAll hook .*before-all\.test\.js:3/);
  expect(crashesOf('before-all')).toHaveLength(1);
});

test('a death in afterAll keeps the verdicts and adds an entry', () => {
  expect(verdictsOf('after-all')).toEqual([
    'passed: block good',
    'failed: block bad',
    'passed: later',
    'failed: block (crash in afterAll hook)',
  ]);
  expect(messageOf('after-all', 1)).toMatch(/^Error: plain failure/);
  expect(crashesOf('after-all')).toHaveLength(1);
});

test('a death in teardown keeps the verdicts and adds an entry', () => {
  expect(verdictsOf('teardown')).toEqual(['passed: done', 'failed: (crash in environment teardown)']);
});

test('a death while loading blames no test', () => {
  expect(verdictsOf('load')).toEqual(['failed: (crash while loading the file)']);
  expect(verdictsOf('environment')).toEqual(['failed: (crash while loading the file)']);
  expect(crashesOf('load')).toMatchObject([{phase: 'load', test: null, output: 'console: loading'}]);
});

test('duplicates, prefixes and regex characters are ordinary titles', () => {
  expect(testsOf('titles').map(test => test.status)).toEqual(
    'passed failed passed failed passed failed passed'.split(' '),
  );
  // Once, and again in the replay that confirms each of the two later deaths.
  expect(app.lines('log')).toEqual(Array(3).fill(['same 1', 'same 3']).flat());
});

test('tests whose titles change on each load are known by their place', () => {
  expect(verdictsOf('renamed')).toEqual([
    'passed: first 1',
    expect.stringMatching(/^failed: dies \d$/),
    expect.stringMatching(/^passed: last \d$/),
  ]);
  expect(crashesOf('renamed')).toHaveLength(1);
});

test('a file that defines other tests when loaded again loses none', () => {
  expect(verdictsOf('shifting').sort()).toEqual([
    'failed: dies',
    'passed: new',
    'passed: stays',
    'pending: vanishes',
  ]);
  expect(run.message('vanishes')).toMatch(/^Not run: the file did not define this test/);
});

test('finished tests keep status, duration, failure details and console output', () => {
  const [slow, unequal, skipped] = testsOf('kept');
  expect(slow).toMatchObject({status: 'passed', numPassingAsserts: 1});
  expect(slow.duration).toBeGreaterThanOrEqual(29);
  expect(unequal.failureMessages[0]).toContain('toEqual');
  expect(unequal.failureDetails[0].matcherResult).toMatchObject({actual: {a: 1}, expected: {a: 2}});
  expect(skipped.status).toBe('pending');
  expect(
    eventsOf('kept.test.js')
      .at(-1)
      .data.console.map(entry => entry.message),
  ).toEqual(['said before', 'said after']);
});

test.each(Object.keys(files).filter(file => file.endsWith('.test.js')))(
  'a reporter hears of %s and of each of its tests once',
  file => {
    const events = eventsOf(file);
    const ran = verdictsOf(file.replace('.test.js', '')).filter(verdict => !verdict.startsWith('pending'));
    expect(events.map(({event}) => event)).toEqual([
      'file-start',
      ...ran.map(() => 'case-result'),
      'file-result',
    ]);
    expect(
      events
        .slice(1, -1)
        .map(({data}) => `${data.status}: ${data.fullName}`)
        .sort(),
    ).toEqual(ran.sort());
  },
);

test('worker ids stay 1..N across restarts', () => {
  const workers = app.lines('workers').map(line => line.split(' '));
  expect(new Set(workers.map(([id]) => id))).toEqual(new Set(['1', '2', '3']));
  expect(new Set(workers.map(([, pid]) => pid)).size).toBeGreaterThan(10);
  const ids = new Map(workers.map(([id, pid]) => [Number(pid), Number(id)]));
  const known = app.crashes().filter(({pid}) => ids.has(pid));
  expect(known.map(({workerId}) => workerId)).toEqual(known.map(({pid}) => ids.get(pid)));
});

test('the totals add up, and a file without a crash is untouched', () => {
  expect(verdictsOf('green')).toEqual(['passed: untouched']);
  expect(run.json).toMatchObject({
    success: false,
    numTotalTests: run.tests.length,
    numFailedTests: run.tests.filter(test => test.status === 'failed').length,
    numPassedTestSuites: 1,
    numFailedTestSuites: 11,
  });
  expect(run.status).toBe(1);
});
