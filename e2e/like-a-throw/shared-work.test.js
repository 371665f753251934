// Tracing says who started some work, which is not who is at fault. Only an experiment moves a verdict.
const {twins} = require('../support/differential');
const {log, once, project, SEGFAULT} = require('../support/project');
const {IN_ORDER} = require('../support/stored');

const CONSUME = 'setInterval(() => jobs.shift()?.(), 5)';
const queue = (start = '') => `const jobs = []; let timer;
const enqueue = f => new Promise(ok => { ${start} jobs.push(() => ok(f())); });
const boom = require('faults').segfault;
afterAll(() => clearInterval(timer));`;
const THREE = `test('innocent', () => enqueue(() => 1));
test('guilty', () => enqueue(() => boom()));
test('after', () => enqueue(() => 2));`;
const LAZY = `timer ??= ${CONSUME};`;

describe('a queue that one thing starts and all use', () => {
  const FILES = {
    import: `${queue()} timer = ${CONSUME};\n${THREE}`,
    beforeAll: `${queue()} beforeAll(() => void (timer = ${CONSUME}));\n${THREE}`,
    loop: `${queue()} let on = true; afterAll(() => void (on = false));
      (async () => { while (on) { await new Promise(ok => setTimeout(ok, 5)); jobs.shift()?.(); } })();\n${THREE}`,
    'first-test': `${queue(LAZY)}\n${THREE}`,
    exit: `${queue(LAZY)}\n${THREE.replace('boom()', 'process.exit(1)')}`,
    'with-state': `${queue(LAZY)} let armed;
      test('innocent', () => enqueue(() => 1));
      test('arms', () => void (armed = true));
      test('guilty', () => enqueue(() => armed && boom()));
      test('after', () => enqueue(() => 2));`,
    pool: `${queue(LAZY)}\n${THREE.replaceAll('test(', 'test.concurrent(')}`,
    batcher: `${queue('if (jobs.length === 0) setTimeout(() => jobs.splice(0).forEach(job => job()), 5);')}
      ${THREE.replaceAll('test(', 'test.concurrent(')}`,
  };
  let run;
  const inFile = name => run.tests.filter(({file}) => file === `${name}.test.js`);
  beforeAll(async () => {
    const files = Object.fromEntries(Object.entries(FILES).map(([name, text]) => [`${name}.test.js`, text]));
    run = await project(files, {config: IN_ORDER}).jest(['-w2']);
  });

  test.each(Object.keys(FILES))('%s: only the test whose work crashed fails', name => {
    const verdicts = inFile(name).map(({status, title}) => `${status}: ${title}`);
    expect(verdicts.filter(verdict => verdict !== 'passed: arms')).toEqual([
      'passed: innocent',
      'failed: guilty',
      'passed: after',
    ]);
  });

  test('the message gives the other lead, and what the experiment showed', () => {
    expect(inFile('import')[1].failureMessages[0]).toMatch(
      /started on import of import\.test\.js, but with a wait in place of this one, nothing died/,
    );
    expect(inFile('with-state')[2].failureMessages[0]).toMatch(/started by the test "innocent"/);
  });
});

test("an earlier file's server, which the running test makes exit, fails that test and adds no entry", async () => {
  const os = "require('os')";
  const files = {
    'a.test.js': `test('serves', done => { ${os}.server = require('http').createServer(() => process.exit(1)).listen(0, '127.0.0.1', done).unref(); });`,
    'b.test.js': `test('asks', done => void require('http').get({host: '127.0.0.1', port: ${os}.server.address().port}, () => done()));`,
  };

  expect((await project(files, {config: IN_ORDER}).jest(['-i'])).verdicts).toEqual([
    'passed: serves',
    'failed: asks',
  ]);
});

test('concurrent tests that wait for each other are told apart by leaving one out', async () => {
  const source = `let free; const gate = new Promise(ok => (free = ok));
test.concurrent('waits', async () => { await gate; ${SEGFAULT} });
test.concurrent('frees', async () => { free(); await new Promise(ok => setTimeout(ok, 20)); });`;
  const dir = project({'a.test.js': source}, {config: IN_ORDER});
  const run = await dir.jest();

  expect(run.verdicts).toEqual(['failed: waits', 'passed: frees']);
  expect(run.message('waits')).toContain('A fresh worker that left out this test did not die.');
  expect(dir.crashes().at(-1)).toMatchObject({test: 'waits', movedBy: 'absence'});
});

describe('a replay starts in a fresh process', () => {
  const counts = `test('one', () => expect(require('faults').next()).toMatchSnapshot());
test('crash', () => { require('./crash')(); });
test('two', () => expect(require('faults').next()).toMatchSnapshot());`;

  test('so what an addon counts is as under stock Jest, with --ci and with -u', async () => {
    const pair = twins({'a.test.js': counts});
    await pair.run(['--ci=false'], {crash: false});
    for (const flag of ['--ci', '-u']) {
      const {stock, ours} = await pair.run([flag]);
      expect(stock.verdicts).toEqual(['passed: one', 'failed: crash', 'passed: two']);
      expect([ours.verdicts, ours.files]).toEqual([stock.verdicts, stock.files]);
    }
  });

  test('so the call is named in a crash that needs an earlier test', async () => {
    const source = `const faults = require('faults');
test('closes', () => void faults.next());
test('uses', () => void (faults.next() > 1 && faults.segfault()));`;
    const message = (await project({'a.test.js': source}, {config: IN_ORDER}).jest()).message('uses');

    expect(message).toMatch(
      /during a call to segfault\(\)[^]*after the tests before it, but not without them/,
    );
  });

  test('so an addon that cannot serve a second file is not put down to an earlier test', async () => {
    const uses =
      "const faults = require('faults'); test('fine', () => {}); test('uses', () => void (faults.next() > 1 && faults.abort()));";
    const run = await project({'a.test.js': uses, 'b.test.js': uses}, {config: IN_ORDER}).jest(['-i']);

    expect(run.tests[3].failureMessages[0]).toMatch(
      /had loaded faults for an earlier file, and a fresh worker passes\.\n.*isolate: 'file'/,
    );
    expect(run.tests[3].failureMessages[0]).not.toContain('after the tests before it');
  });
});

describe.each(['fail', 'pass'])("a traced try decides nothing, under flaky: '%s'", flaky => {
  test('a crash that it hides still fails, and is not said to have gone away', async () => {
    // It stands for any code that tracing slows too much to reach its fault.
    const source = `test('shy', () => {
  const fs = require('fs');
  const folder = 'node_modules/.cache/jest-abort/' + process.env.JEST_ABORT_RUN_ID + '/';
  const journals = fs.readdirSync(folder).filter(name => name.endsWith('.journal.jsonl'));
  const own = journals.map(name => fs.readFileSync(folder + name, 'utf8')).find(text => text.includes(process.env.JEST_ABORT_JOB));
  if (own.includes('"purpose":"trace"')) return;
  ${SEGFAULT}
});`;
    const dir = project({'a.test.js': source}, {config: IN_ORDER, abort: {flaky}});
    const run = await dir.jest();

    expect(run.verdicts).toEqual(['failed: shy']);
    expect(run.message('shy')).toContain('It crashed again in a fresh worker (2 of 2 tries).');
  });
});

test('tracing lets go of a test that makes very many promises, and still follows its native calls', async () => {
  const source = `const faults = require('faults');
test('busy', async () => {
  for (let n = 0; n < 500000; n++) await n;
  ${log("'at the fault'")}
  faults.segfault();
});`;
  const dir = project({'a.test.js': source}, {config: IN_ORDER});
  const run = await dir.jest();

  expect(dir.lines('log')).toHaveLength(2);
  expect(run.message('busy')).toMatch(/during a call to segfault[^]*2 of 2 tries/);
});

test.each([
  ['always', SEGFAULT],
  ['once', once(SEGFAULT)],
  ['through a queue', `return enqueue(() => { ${SEGFAULT} });`],
])('a test that crashes %s takes four workers at most, each for one job', async (_, body) => {
  const source = `${log('process.pid')} ${queue()} timer = ${CONSUME};
test('a', () => {}); test('b', () => { ${body} }); test('c', () => {});`;
  const dir = project({'a.test.js': source}, {config: IN_ORDER});
  await dir.jest();

  expect(dir.lines('log').length).toBeLessThanOrEqual(4);
  expect(new Set(dir.lines('log')).size).toBe(dir.lines('log').length);
});
