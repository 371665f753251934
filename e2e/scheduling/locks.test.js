// Locks, exclusive files and groups, by rule and by docblock.
const {project, SEGFAULT} = require('../support/project');
const {Trace, TRACED, tracedProject} = require('../support/trace');

const file = (name, body = '', pragma = '') => `/** ${pragma} */
  note('${name}', 'load');
  follow('${name}');
  test('${name}', async () => { ${body} });
  test('${name} goes on', () => {});`;

describe('four workers on two projects', () => {
  let run, trace;
  beforeAll(async () => {
    const member = (name, schedule) => ({
      ...TRACED,
      displayName: name,
      preset: 'jest-abort',
      testMatch: [`<rootDir>/${name}/*.test.js`],
      testEnvironmentOptions: {abort: {crashRetries: 0, schedule}},
    });
    // The first three workers stay in their files until the fourth has passed over all that it must not take.
    const source = tracedProject(
      {
        'one/a.db.test.js': file('db by rule', `await after('free'); ${SEGFAULT}`),
        'two/b.test.js': file('db by docblock', '', '@abort-lock db'),
        'one/c.pool.test.js': file('pool 1', `await after('pool 2', 'free'); ${SEGFAULT}`),
        'one/d.pool.test.js': file('pool 2', `await after('pool 1', 'free');`),
        'two/e.test.js': file('pool 3', '', '@abort-lock pool'),
        'one/f.alone.test.js': file('alone by rule', SEGFAULT),
        'two/g.test.js': file('alone by docblock', '', '@abort-exclusive'),
        'two/h.test.js': file('free', `await after('db by rule');`),
        'one/i.browser.test.js': file('group 1', `await after('last');`),
        'two/j.test.js': file('group 2', SEGFAULT, '@abort-group browser'),
        'one/k.browser.test.js': file('group 3'),
        'two/z.test.js': file('last', `await after('group 1');`),
      },
      {
        config: {
          projects: [
            member('one', [
              {files: '**/*.db.test.js', lock: 'db'},
              {files: '**/*.pool.test.js', lock: {name: 'pool', max: 2}},
              {files: '**/*.alone.test.js', exclusive: true},
              {files: '**/*.browser.test.js', group: 'browser'},
            ]),
            member('two', []),
          ],
        },
      },
    );
    run = await source.jest(['-w4']);
    trace = new Trace(source);
  });

  test('only the tests that crashed fail, and all others run', () => {
    const failed = ['db by rule', 'pool 1', 'alone by rule', 'group 2'];
    expect(run.verdicts.filter(verdict => !verdict.startsWith('passed'))).toEqual(
      failed.map(name => `failed: ${name}`),
    );
    for (const name of failed) expect(run.message(name)).toContain('SIGSEGV');
    expect(run.tests).toHaveLength(24);
  });

  test('a lock has one holder, also while that file recovers from a crash', () => {
    expect(trace.of('db by rule', 'load')).toHaveLength(2);
    expect(trace.mostAtOnce('db by rule', 'db by docblock')).toBe(1);
  });

  test('max lets in that many, and a docblock shares the limit', () => {
    expect(trace.mostAtOnce('pool 1', 'pool 2', 'pool 3')).toBe(2);
  });

  test('a free worker takes a later file rather than wait for a lock', () => {
    expect(trace.mostAtOnce('db by rule', 'free')).toBe(2);
  });

  test.each(['alone by rule', 'alone by docblock'])('no import, hook or test runs beside "%s"', name => {
    const others = new Set(trace.events.map(({who}) => who).filter(who => who !== name));
    expect([...others].filter(other => trace.mostAtOnce(name, other) > 1)).toEqual([]);
  });

  test('a group runs one file after another in one slot, whose worker only a crash replaces', () => {
    const group = ['group 1', 'group 2', 'group 3'];
    expect(trace.mostAtOnce('group 1', 'last')).toBe(2);
    expect(trace.mostAtOnce(...group)).toBe(1);
    expect(trace.distinct('slot', ...group)).toHaveLength(1);
    expect(trace.distinct('pid', ...group)).toHaveLength(2);
  });
});

test.each([
  [
    'a misspelt pragma',
    '@abort-exclusve',
    [],
    'unknown pragma @abort-exclusve. Did you mean @abort-exclusive?',
  ],
  [
    'a rule that contradicts a docblock',
    '@abort-split test',
    [{files: 'bad.*', exclusive: true}],
    'split "test" (from its docblock) contradicts exclusive true (from the schedule rule for bad.*).',
  ],
])('%s stops the run before any test, naming the file', async (_, pragma, schedule, message) => {
  const source = project(
    {
      'bad.test.js': `/** ${pragma} */ test('a', () => {});`,
      'good.test.js': `require('fs').writeFileSync('ran', ''); test('b', () => {});`,
    },
    {abort: {schedule}},
  );
  const {status, stderr} = await source.jest();
  expect(stderr).toContain(`bad.test.js: ${message}`);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(1);
  expect(source.exists('ran')).toBe(false);
});
