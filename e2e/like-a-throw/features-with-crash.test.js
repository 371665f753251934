// With a crash, each of Jest's features gives what it gives under stock Jest when that test throws.
const {CRASH, resultOf, twins} = require('../support/differential');

const around = middle => `test('before', () => {});\n${middle}\ntest('after', () => {});`;
const CRASHES = `test('crashes', () => { ${CRASH} });`;
const throwing = hook => `describe('${hook}', () => {
  ${hook}(() => { throw new Error('from ${hook}'); });
  test('one', () => {});
});`;
const HOOKS = ['beforeAll', 'beforeEach', 'afterEach', 'afterAll'].map(throwing).join('\n');

const FEATURES = {
  'each.test.js': `describe.each(['a', 'b'])('block %s', name => {
  test.each([1, 2, 2, 3])('row %i', n => { if (name === 'a' && n === 2) ${CRASH} expect(n).not.toBe(3); });
});`,
  'only.test.js': `test('left out', () => {});
test.only('before', () => {});
describe.only('block', () => { ${CRASHES} test('inner', () => {}); test.skip('skipped', () => {}); });
test('left out too', () => {});
test.only('after', () => {});`,
  'skip-todo.test.js': `test.skip('skipped', () => {}); test.todo('first to do');
${around(CRASHES)}
describe.skip('block', () => { test('one', () => {}); describe('deep', () => { test.todo('two'); }); });
test.todo('last to do');`,
  'failing.test.js': `test.failing('before', () => { throw new Error('expected'); });
${CRASHES}
test.failing('after', () => { throw new Error('expected'); });
test.failing('passes by mistake', () => {});`,
  'concurrent.test.js': around(`const tick = () => new Promise(resolve => setImmediate(resolve));
test.concurrent('slow', async () => { await tick(); await tick(); });
test.concurrent('crashes', async () => { await tick(); ${CRASH} });
test.concurrent.each([1, 2])('number %i', async n => { await tick(); await tick(); expect(n).toBe(1); });`),
  'retry-times.test.js': `jest.retryTimes(2, {logErrorsBeforeRetry: true});
const tries = {before: 0, after: 0};
test('passes at last', () => { expect(++tries.before).toBe(3); });
test('never passes', () => { throw new Error('again'); });
${CRASHES}
test('passes at last too', () => { expect(++tries.after).toBe(2); });`,
  'crashes-when-retried.test.js': `jest.retryTimes(1);
let tries = 0;
${around(`test('crashes', () => { if (++tries === 2) ${CRASH} throw new Error('first try'); });`)}`,
  'hooks.test.js': `describe('early', () => { ${HOOKS} });\n${CRASHES}\ndescribe('late', () => { ${HOOKS} });`,
  'causes.test.js': `test('before', () => { throw new Error('outer', {cause: new RangeError('the cause')}); });
${CRASHES}
test('after', () => { throw new AggregateError([new Error('one of several')], 'all'); });
test('text', () => { throw 'just text'; });`,
  'console.test.js': `console.log('loading');
test('before', () => { console.log('one'); console.warn('two'); });
${CRASHES}
test('after', () => { console.error('three'); });`,
};

const crashed = ({title, failureMessages: [message]}) =>
  title === 'crashes' || /^(?:Error: crash\n|The worker was killed by SIGSEGV)/.test(message);

/** A file's result, without what only a crashed test's own message can say. */
function outcome(seen, name) {
  const {testResults, numFailingTests, numPassingTests, numPendingTests, numTodoTests, skipped, ...rest} =
    resultOf(seen, name);
  return {
    counts: {numFailingTests, numPassingTests, numPendingTests, numTodoTests, skipped},
    error: rest.testExecError?.stack,
    console: rest.console,
    tests: testResults.map(test => {
      const {fullName, status, failureMessages, invocations, location, retryReasons} = test;
      if (crashed(test) || status === 'pending' || status === 'todo') return {fullName, status};
      return {fullName, status, failureMessages, invocations, location, retryReasons};
    }),
  };
}

const verdicts = ({tests}) => tests.map(({file, fullName, status}) => `${file} ${status}: ${fullName}`);
const totals = ({stderr}) => stderr.match(/^(?:Test Suites|Tests):.*/gm);

describe('ways to declare tests', () => {
  let stock, ours;
  beforeAll(async () => {
    ({stock, ours} = await twins(FEATURES, {abort: {crashRetries: 0}}).run([
      '-i',
      '--testLocationInResults',
    ]));
  });

  test.each(Object.keys(FEATURES))('%s', name => {
    expect(outcome(ours, name)).toEqual(outcome(stock, name));
    expect(resultOf(ours, name).failureMessage).toContain('killed by SIGSEGV');
  });

  test('the totals and the exit status are the same', () => {
    expect([ours.status, totals(ours)]).toEqual([1, totals(stock)]);
  });

  test("other tests' failures are printed as ever", () => {
    const printed = seen =>
      Object.keys(FEATURES)
        .flatMap(name => resultOf(seen, name).failureMessage.split(/^ {2}● /m))
        .filter(block => !/^(?:crashes|.*› crashes|block a › row 2)\n/.test(block))
        .map(block => block.trim());
    expect(printed(ours)).toEqual(printed(stock));
  });

  test('reporters hear the final result of every test that ran', () => {
    const heard = ({events}) => {
      const results = events.filter(({event}) => event === 'case-result');
      return Object.fromEntries(results.map(({file, data}) => [`${file} ${data.fullName}`, data.status]));
    };
    expect(heard(ours)).toEqual(heard(stock));
  });
});

test('a crash fails a test.failing, which excuses only a throw', async () => {
  const {ours} = await twins(
    {'a.test.js': `test.failing('crashes', () => { ${CRASH} });`},
    {abort: {crashRetries: 0}},
  ).run();

  expect([ours.status, ours.verdicts]).toEqual([1, ['failed: crashes']]);
});

describe('flags', () => {
  const THREE_FILES = {
    'a.test.js': `test('passes', () => {});`,
    'b.test.js': around(CRASHES),
    'c.test.js': `test('passes', () => {});`,
  };

  test('-t, --randomize and --verbose', async () => {
    const file = `describe('block', () => { test.each([1, 2, 3, 4])('in %i', () => {}); test('in crashes', () => { ${CRASH} }); });
test.each([1, 2, 3, 4])('in %i', n => { console.log('ran', n); });
test('out', () => { ${CRASH} });`;
    const flags = ['-t', 'in ', '--randomize', '--seed=3', '--verbose'];
    const {stock, ours} = await twins({'a.test.js': file}).run(flags);

    const tree = ({stderr}) => stderr.match(/^ +(?:[✓✕○] .*|block)$/gm);
    expect(ours.verdicts).toEqual(stock.verdicts);
    expect(ours.verdicts).toContain('pending: out');
    expect(tree(ours)).toEqual(tree(stock));
    expect(ours.output.match(/^ +ran \d$/gm)).toEqual(stock.output.match(/^ +ran \d$/gm));
  });

  test('--bail stops after the file with the crash, and --silent stays silent', async () => {
    const files = {...THREE_FILES, 'b.test.js': `console.log('no' + 'ise');\n${around(CRASHES)}`};
    const {stock, ours} = await twins(files).run(['-i', '--bail', '--silent']);

    const started = ({events}) => events.filter(({event}) => event === 'file-start').map(({file}) => file);
    expect([ours.status, totals(ours)]).toEqual([1, totals(stock)]);
    expect(started(ours)).toEqual(['a.test.js', 'b.test.js']);
    expect(ours.output).not.toContain('noise');
  });

  test('--onlyFailures runs the file that crashed, until it passes', async () => {
    const pair = twins(THREE_FILES, {abort: {crashRetries: 0}});
    await pair.run(['-i']);
    const {stock, ours} = await pair.run(['-i', '--onlyFailures'], {crash: false});

    expect(verdicts(ours)).toEqual(verdicts(stock));
    expect(ours.verdicts).toEqual(['passed: before', 'passed: crashes', 'passed: after']);
  });

  test('--shard, --logHeapUsage, --forceExit and workerIdleMemoryLimit in two workers', async () => {
    const files = Object.fromEntries(['a', 'b', 'c', 'd'].map(name => [`${name}.test.js`, around(CRASHES)]));
    const pair = twins(files, {abort: {crashRetries: 0}, config: {workerIdleMemoryLimit: '1MB'}});
    const {stock, ours} = await pair.run(['-w2', '--shard=2/2', '--logHeapUsage', '--forceExit']);

    expect(verdicts(ours)).toEqual(verdicts(stock));
    expect([ours.status, ours.tests.length]).toEqual([1, 6]);
    expect(ours.stderr.match(/^FAIL .*\(heap size\)$/gm)).toHaveLength(2);
  });
});
