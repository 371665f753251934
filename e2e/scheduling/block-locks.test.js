// lock() and exclusive() in a describe block. Two workers take the files in pairs, which wait for each other.
const {jestMajor, once, SEGFAULT} = require('../support/project');
const {Trace, tracedProject} = require('../support/trace');

/** Longer than the watchdog lets a worker go without progress between tests. */
const LONG_HOLD_MS = 7500;
const API = `const {lock, exclusive} = require('jest-abort');`;

/** Reaches its locked block only once `holder` is inside, and says so. */
const contender = (name, holder, body = `test('gets in', () => {});`) => `${API}
  test('${name} arrives', async () => { await after('${holder}'); note('${name} arrives'); });
  describe('${name}', () => { lock('db'); follow('${name}'); ${body} });`;

const nested = (name, other, outer, inner) => `${API}
  describe('${name}', () => {
    lock('${outer}');
    test('outer', async () => { note('${name}'); await after('${other}'); });
    describe('inner', () => {
      lock('${inner}');
      ${jestMajor() >= 30 ? 'jest.retryTimes(1, {entireDescribe: true});' : ''}
      follow('${name} inner');
      test('plain', () => note('${name} inner'));
      test.concurrent('concurrent', async () => note('${name} inner'));
    });
    test('afterwards', () => {});
  });`;

let run, trace;
const verdictsIn = (...files) =>
  run.tests.filter(({file}) => files.includes(file[0])).map(({status, fullName}) => `${status}: ${fullName}`);

beforeAll(async () => {
  const source = tracedProject(
    {
      'a.test.js': `${API}
        const order = [];
        test('before', () => { order.push('before'); });
        describe('holder', () => {
          lock('db');
          follow('holder');
          test('holds', async () => { await after('waiter arrives'); await pause(${LONG_HOLD_MS}); order.push('holds'); });
          describe('again', () => { lock('db'); test('holds it already', () => { order.push('again'); }); });
        });
        test('after', async () => { await after('waiter'); expect(order).toEqual(['before', 'holds', 'again']); });`,
      'b.test.js': contender(
        'waiter',
        'holder',
        `test('quick', () => pause(1), ${LONG_HOLD_MS - 1000});
         test.concurrent.each([1, 2])('concurrent %i', async () => note('waiter'));`,
      ),
      'c.test.js': `${API}
        note('c loads');
        describe('crasher', () => {
          lock('db');
          test('dies', async () => { note('crasher'); await after('heir arrives'); await pause(200); note('crasher'); ${SEGFAULT} });
          test('resumes', () => note('resumed'));
        });`,
      'd.test.js': contender(
        'heir',
        'crasher',
        `test('gets in', async () => { await until(log => log.filter(({who}) => who === 'c loads').length === 2); await pause(200); });`,
      ),
      'e.test.js': `${API}
        describe('hanger', () => {
          lock('db');
          // The stand-in for the hung test runs this again, under the lock but after the other has had it.
          beforeAll(async () => { ${once("note('hanger');", 'hung')} await after('next arrives'); });
          test('spins', () => { note('hanger'); for (;;); }, 100);
        });`,
      'f.test.js': contender('next', 'hanger'),
      'g.test.js': nested('forwards', 'backwards', 'x', 'y'),
      'h.test.js': nested('backwards', 'forwards', 'y', 'x'),
      'i.test.js': `${API}
        test('asks', async () => { await after('busy'); note('asks'); });
        describe('alone', () => { exclusive(); follow('alone'); test('stays', () => pause(500)); });
        describe('alone again', () => { exclusive(); test('dies', () => { ${SEGFAULT} }); });
        test('in company', () => after('late'));`,
      'j.test.js': `follow('busy'); test('busy', async () => { await after('asks'); await pause(200); });`,
      'k.test.js': `${API}
        note('late', 'load');
        test('too late to lock', () => { expect(() => lock('db')).toThrow('must be called in a describe body'); });`,
    },
    {abort: {crashRetries: 0, hangTimeout: 1000}},
  );
  run = await source.jest(['-w2']);
  trace = new Trace(source);
});

test('a lock covers its block alone, hooks and concurrent tests included, and keeps order and state', () => {
  expect(trace.during('holder')).toContain('waiter arrives');
  expect(trace.mostAtOnce('holder', 'waiter')).toBe(1);
  expect(verdictsIn('a')).toEqual([
    'passed: before',
    'passed: holder holds',
    'passed: holder again holds it already',
    'passed: after',
  ]);
});

test('waiting counts against no timeout, no duration and not the watchdog', () => {
  expect(verdictsIn('b')).toEqual([
    'passed: waiter arrives',
    'passed: waiter quick',
    'passed: waiter concurrent 1',
    'passed: waiter concurrent 2',
  ]);
  for (const {duration} of run.tests.filter(({ancestorTitles}) => ancestorTitles[0] === 'waiter'))
    expect(duration).toBeLessThan(LONG_HOLD_MS - 1000);
  expect(run.stderr).not.toMatch(/no progress from.*b\.test\.js/);
});

test('a crash releases the lock, and the rest of the block takes it anew', () => {
  expect(verdictsIn('c', 'd')).toEqual([
    'failed: crasher dies',
    'passed: crasher resumes',
    'passed: heir arrives',
    'passed: heir gets in',
  ]);
  expect(run.message('crasher dies')).toContain('SIGSEGV');
  expect(trace.mostAtOnce('crasher', 'heir', 'resumed')).toBe(1);
});

test('a hang releases the lock', () => {
  expect(verdictsIn('e', 'f')).toEqual([
    'failed: hanger spins',
    'passed: next arrives',
    'passed: next gets in',
  ]);
  expect(run.message('hanger spins')).toContain('The worker hung');
  expect(trace.mostAtOnce('hanger', 'next')).toBe(1);
});

test('of two blocks that take locks in opposite orders, one fails naming both, and none of it runs', () => {
  const [loser, winner] = run.message('forwards inner plain')
    ? ['forwards', 'backwards']
    : ['backwards', 'forwards'];
  expect(verdictsIn('g', 'h').filter(verdict => !verdict.startsWith('passed'))).toEqual([
    `failed: ${loser} inner plain`,
    `failed: ${loser} inner concurrent`,
  ]);
  const message = run.message(`${loser} inner plain`);
  expect(message).toContain('g.test.js holds lock "x" and waits for lock "y"');
  expect(message).toContain('h.test.js holds lock "y" and waits for lock "x"');
  expect(trace.of(`${loser} inner`)).toEqual([]);
  expect(trace.of(`${winner} inner`, 'ran')).toHaveLength(2);
});

test('exclusive() waits for what runs, lets nothing load, and ends with its block or a crash', () => {
  expect(trace.mostAtOnce('alone', 'busy')).toBe(1);
  expect(trace.during('alone')).toEqual([]);
  expect(verdictsIn('i')).toEqual([
    'passed: asks',
    'passed: alone stays',
    'failed: alone again dies',
    'passed: in company',
  ]);
  expect(run.message('alone again dies')).toContain('SIGSEGV');
});

test('lock() inside a test is an error', () => {
  expect(verdictsIn('k')).toEqual(['passed: too late to lock']);
});
