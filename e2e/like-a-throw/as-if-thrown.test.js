// What only earlier tests' memory, or a replay's second effects, could get wrong. Stock Jest with a throw is the oracle.
const {CRASH, resultOf, twins} = require('../support/differential');
const {jestSince} = require('../support/project');

const around = (first, last, more = '') => `let state; ${more}
test('first', () => { ${first} });
test('dies', () => { ${CRASH} });
test('last', () => { ${last} }, 200);`;

const FILES = {
  'exits-without-state': around('state = 1;', 'if (!state) process.exit(3);'),
  'hangs-without-state': around('state = 1;', 'while (!state);'),
  'passes-only-once': around(
    '',
    "require('fs').mkdirSync(__dirname + '/made'); expect(1).toMatchSnapshot();",
  ),
  'after-all-needs-state': around('state = {close() {}};', '', 'afterAll(() => state.close());'),
  'identical-hook-lines': around(
    '',
    '',
    "beforeAll(() => console.log('same')); afterAll(() => console.log('same'));",
  ),
  'concurrent-partners': `let free;
const freed = new Promise(resolve => (free = resolve));
test.concurrent('waits', () => freed, 2000);
test.concurrent('dies', async () => { ${CRASH} });
test.concurrent('frees', async () => free());`,
  'last-dies': `afterEach(() => require('fs').writeFileSync(__dirname + '/after-' + expect.getState().currentTestName, ''));
afterAll(() => { require('fs').writeFileSync(__dirname + '/cleaned', ''); throw new Error('check failed'); });
test('first', () => {});
test('dies', () => { ${CRASH} });`,
  'many-kinds': `test.skip('skipped', () => {});
test.todo('planned');
${[1, 2, 3, 4].map(n => `test('passes ${n}', () => {});`).join('\n')}
test('dies', () => { ${CRASH} });
describe('block', () => { test.todo('later'); test('inner', () => {}); test.skip('off', () => {}); });`,
};
const named = Object.fromEntries(Object.entries(FILES).map(([name, source]) => [`${name}.test.js`, source]));

function outcome(seen, name) {
  const {testResults, testExecError, console = []} = resultOf(seen, `${name}.test.js`);
  return {
    tests: testResults.map(({status, fullName, location}) => ({status, fullName, location})),
    error: testExecError?.stack.split('\n').find(line => line.includes('Error')),
    console: console.map(({message}) => message),
  };
}

describe('in source order', () => {
  let pair, stock, ours;
  beforeAll(async () => {
    pair = twins(named, {abort: {hangTimeout: 500}, config: {verbose: false}});
    ({stock, ours} = await pair.run(['-w2', '--ci=false', '--testLocationInResults']));
  });

  test.each(Object.keys(FILES))('%s: verdicts, places, errors and output are those of a throw', name => {
    expect(outcome(ours, name)).toEqual(outcome(stock, name));
  });

  test('hooks leave the same files, and the same snapshots are stored', () => {
    expect(Object.keys(stock.files)).toEqual(expect.arrayContaining(['cleaned', 'after-dies']));
    expect(ours.files).toEqual(stock.files);
  });

  test('a death that the replay did not confirm is a warning, and not in the crash log', () => {
    expect(ours.stderr).toMatch(
      /warning: after a crash in exits-without-state\.test\.js, "last" died in a worker/,
    );
    expect(pair.sides[1].crashes().filter(({test}) => test === 'last')).toEqual([]);
  });
});

// Jest 29.4 has no such flag.
const withRandomize = jestSince('29.5') ? test : test.skip;

withRandomize.each([1, 2])(
  'under --randomize with seed %i, results come in the order they ran',
  async seed => {
    const {stock, ours} = await twins(named).run([
      'many-kinds',
      '--randomize',
      `--seed=${seed}`,
      '--testLocationInResults',
    ]);

    expect(outcome(ours, 'many-kinds')).toEqual(outcome(stock, 'many-kinds'));
  },
);

test.each([0, 1])(
  'with %i retries, an environment hears of the failure, and of no test that only we skip',
  async retries => {
    const {stock, ours} = await twins(
      {
        'a.test.js': `${around('', '')} test.skip('skipped', () => {});`,
        'listener.js': `module.exports = class extends require('jest-environment-node').TestEnvironment {
  handleTestEvent({name, test}) {
    if (/^test_(fn_failure|done|skip)$/.test(name))
      require('fs').appendFileSync(__dirname + '/heard', [name, test.name, test.errors.length > 0 && name === 'test_done'] + '\\n');
  }
};`,
      },
      {abort: {retries}, config: {testEnvironment: './listener.js'}},
    ).run();

    expect(stock.files.heard).toContain('test_done,dies,true');
    expect(ours.files.heard).toBe(stock.files.heard);
  },
);
