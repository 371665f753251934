// One file shared by several workers.
const {SEGFAULT} = require('../support/project');
const {Trace, tracedProject} = require('../support/trace');

const NUMBERS = [1, 2, 3, 4, 5, 6];

/** No test gets past `meet` until a second worker has reached one, so a file that is not shared fails. */
const shared = (name, body, by = 'test') => `/** @abort-split ${by} */
  note('${name} loads');
  const meet = async (what = 'met') => {
    note('${name}', what);
    await until(log => new Set(log.filter(({who}) => who === '${name}').map(({slot}) => slot)).size > 1);
  };
  ${body}`;
const each = (body = '') => `test.each([${NUMBERS}])('%i', async n => { await meet(n); ${body} });`;
const passed = NUMBERS.map(n => `passed: ${n}`);
const verdictsIn = (run, name) =>
  run.tests
    .filter(({file}) => file === `${name}.test.js`)
    .map(({status, fullName}) => `${status}: ${fullName}`);

describe('many split files', () => {
  let source, run, trace;
  beforeAll(async () => {
    // Two workers at most for each file, and one more in all than there are files that wait for a second.
    const pairs = ['plain', 'blocks', 'only', 'concurrent', 'crash', 'hook', 'limit'];
    const schedule = pairs.map(name => ({files: `${name}.test.js`, lock: {name, max: 2}}));
    source = tracedProject(
      {
        'plain.test.js': shared(
          'plain',
          `for (const again of [1, 2]) console.log('while loading');
           beforeAll(() => note('plain beforeAll'));
           test.todo('later');
           ${each(`console.log('from test ' + n); expect(n).not.toBe(5);`)}
           describe('off', () => { beforeAll(() => note('needless hook')); test.skip('skipped', () => {}); });`,
        ),
        'blocks.test.js': shared(
          'blocks',
          `describe('all', () => describe.each(['a', 'b', 'c'])('%s', name => {
             let count = 0;
             beforeAll(() => note('block ' + name));
             test.each([1, 2])('%i', async n => { await meet(); expect(++count).toBe(n); });
           }));`,
          'describe',
        ),
        'only.test.js': shared(
          'only',
          `test('unfocused', () => note('unfocused')); ${each().replace('test.each', 'test.only.each')}`,
        ),
        'concurrent.test.js': shared(
          'concurrent',
          `test.concurrent.each(['x', 'y'])('%s', async name => note('concurrent test', name)); ${each()}`,
        ),
        'crash.test.js': shared('crash', each(`if (n === 1) { ${SEGFAULT} }`)),
        'hook.test.js': shared(
          'hook',
          `describe('doomed', () => {
             beforeAll(async () => { await meet(); ${SEGFAULT} });
             test.each([${NUMBERS}])('%i', () => {});
           });
           test('spared', () => {});`,
        ),
        'limit.test.js': shared('limit', `test.each([${NUMBERS}])('%i', () => { ${SEGFAULT} });`),
        'broken.test.js': shared('broken', `throw new Error('cannot load this');`),
        'empty.test.js': shared('empty', ''),
      },
      {
        abort: {crashRetries: 0, maxCrashesPerFile: 2, schedule},
        config: {reporters: ['default', require.resolve('../support/event-reporter')]},
      },
    );
    run = await source.jest(['-w7']);
    trace = new Trace(source);
  });

  test('each worker loads the file and runs its beforeAll once, and each test runs once', () => {
    expect(trace.distinct('pid', 'plain')).toHaveLength(2);
    expect(trace.of('plain loads')).toHaveLength(2);
    expect(trace.of('plain beforeAll')).toHaveLength(2);
    expect(trace.of('needless hook')).toEqual([]);
    expect(
      trace
        .of('plain')
        .map(({what}) => what)
        .sort(),
    ).toEqual(NUMBERS);
  });

  test('the file is reported once, in source order', () => {
    expect(verdictsIn(run, 'plain')).toEqual([
      'todo: later',
      ...passed.with(4, 'failed: 5'),
      'pending: off skipped',
    ]);
    const told = source
      .lines('events.jsonl')
      .map(line => JSON.parse(line))
      .filter(({file}) => file === 'plain.test.js');
    const count = name => told.filter(({event}) => event === name).length;
    expect(['file-start', 'case-result', 'file-result'].map(count)).toEqual([1, 7, 1]);
  });

  test('console output is what one load would print', () => {
    expect(run.output.match(/^ +(?:while loading|from test \d)$/gm).map(line => line.trim())).toEqual([
      'while loading',
      'while loading',
      ...NUMBERS.map(n => `from test ${n}`),
    ]);
  });

  test("'describe' keeps each block whole, looking inside one that surrounds all", () => {
    const blocks = ['a', 'b', 'c'];
    expect(verdictsIn(run, 'blocks')).toEqual(
      blocks.flatMap(name => [1, 2].map(n => `passed: all ${name} ${n}`)),
    );
    expect(blocks.map(name => trace.of(`block ${name}`).length)).toEqual([1, 1, 1]);
  });

  test('.only holds in every worker', () => {
    expect(verdictsIn(run, 'only')).toEqual(['pending: unfocused', ...passed]);
    expect(trace.of('unfocused')).toEqual([]);
  });

  test('concurrent tests run once', () => {
    expect(verdictsIn(run, 'concurrent')).toEqual(['passed: x', 'passed: y', ...passed]);
    expect(trace.of('concurrent test')).toHaveLength(2);
  });

  test('a crash fails its test, and each of the others still runs once', () => {
    expect(verdictsIn(run, 'crash')).toEqual(passed.with(0, 'failed: 1'));
    expect(run.tests.find(({file}) => file === 'crash.test.js').failureMessages[0]).toContain('SIGSEGV');
    expect(trace.of('crash')).toHaveLength(NUMBERS.length);
  });

  test('a beforeAll that kills every worker counts as one crash', () => {
    expect(verdictsIn(run, 'hook')).toEqual([...NUMBERS.map(n => `failed: doomed ${n}`), 'passed: spared']);
    expect(run.message('doomed 6')).toContain('beforeAll');
    expect(source.crashes().filter(({file}) => file === 'hook.test.js')).toHaveLength(2);
  });

  test("maxCrashesPerFile is the whole file's, and only a test already under way can pass it", () => {
    const tests = run.tests.filter(({file}) => file === 'limit.test.js');
    const rest = tests.filter(({status}) => status !== 'failed');
    expect(tests).toHaveLength(NUMBERS.length);
    expect([2, 3]).toContain(tests.length - rest.length);
    for (const {failureMessages} of rest) expect(failureMessages[0]).toContain('maxCrashesPerFile (2)');
  });

  test.each([
    ['broken', 'cannot load this'],
    ['empty', 'must contain at least one test'],
  ])('the %s file fails as it would unsplit, after one load', (name, text) => {
    const {status, message} = run.json.testResults.find(result => result.name.endsWith(`${name}.test.js`));
    expect(status).toBe('failed');
    expect(message).toContain(text);
    expect(trace.of(`${name} loads`)).toHaveLength(1);
  });
});

test('a lone file split by a rule is shared, under -t and --randomize too', async () => {
  const body = shared('lone', `test('other', () => note('other')); describe('chosen', () => { ${each()} });`);
  const source = tracedProject(
    {'lone.test.js': body.replace('@abort-split test', '')},
    {abort: {schedule: [{files: 'lone.test.js', split: 'test'}]}},
  );
  const run = await source.jest(['-w2', '-t', 'chosen', '--randomize', '--seed=7']);
  const trace = new Trace(source);
  expect(run.verdicts).toEqual(['pending: other', ...NUMBERS.map(n => `passed: chosen ${n}`)]);
  expect(trace.of('lone')).toHaveLength(NUMBERS.length);
  expect(trace.of('other')).toEqual([]);
});

test('snapshots are written, kept, updated and found obsolete exactly as by stock Jest', async () => {
  const tests = `
    const value = name => name + process.env.VERSION;
    describe('a', () => {
      test('twin', async () => { await meet(); expect(value('first')).toMatchSnapshot(); });
      test('inline', async () => { await meet(); expect(value('early')).toMatchInlineSnapshot(); });
    });
    describe('b', () => { ${each(`expect(value(n)).toMatchSnapshot(); expect(n).toMatchSnapshot('hint');`)} });
    describe('c', () => {
      test('inline', async () => { await meet(); expect(value('late')).toMatchInlineSnapshot(); });
      if (process.env.VERSION === '1') test('dropped', () => { expect(1).toMatchSnapshot(); });
    });
    test('a twin', async () => { await meet(); expect(value('second')).toMatchSnapshot(); });`;
  const files = {
    'test.test.js': shared('test', tests),
    'describe.test.js': shared('describe', tests, 'describe'),
  };
  const config = {prettierPath: null};
  const ours = tracedProject(files, {config});
  const stock = tracedProject(files, {config: {...config, preset: undefined}});
  // Stock Jest has nobody to meet.
  const company = ['test', 'describe'].map(who => `${JSON.stringify({who, slot: 'other'})}\n`).join('');
  const outcome = async (source, args, VERSION) => {
    source.write({log: source === stock ? company : ''});
    const {json, verdicts} = await source.jest([source === stock ? '-i' : '-w3', '--ci=false', ...args], {
      env: {VERSION},
    });
    const written = Object.keys(files).flatMap(name => [
      source.read(name),
      source.read(`__snapshots__/${name}.snap`),
    ]);
    const keys = json.snapshot.uncheckedKeysByFile.flatMap(file => file.keys);
    return {verdicts, written, summary: {...json.snapshot, uncheckedKeysByFile: keys}};
  };
  for (const [args, version, summary] of [
    [[], '1', {added: 34}],
    [[], '2', {unmatched: 20, matched: 12, unchecked: 2}],
    [['-u'], '2', {updated: 20, matched: 12}],
  ]) {
    const [got, wanted] = await Promise.all([ours, stock].map(source => outcome(source, args, version)));
    expect(wanted.summary).toMatchObject(summary);
    expect(got).toEqual(wanted);
  }
});

test.each(['babel', 'v8'])('%s coverage adds up over the workers, one of which crashes', async provider => {
  const source = tracedProject(
    {
      'lib.js': [...NUMBERS, 7].map(n => `exports.f${n} = function f${n}() {\n  return ${n};\n};\n`).join(''),
      'lib.test.js': shared(
        'lib',
        `const lib = require('./lib'); ${each(`if (n === 1) { ${SEGFAULT} } lib['f' + n]();`)}`,
      ),
    },
    {
      abort: {crashRetries: 0},
      config: {coverageProvider: provider, coverageReporters: ['json'], collectCoverageFrom: ['lib.js']},
    },
  );
  const run = await source.jest(['-w2', '--coverage']);
  expect(run.verdicts).toEqual(passed.with(0, 'failed: 1'));
  const {f, fnMap} = JSON.parse(source.read('coverage/coverage-final.json'))[source.path('lib.js')];
  const calls = Object.fromEntries(Object.entries(fnMap).map(([key, {name}]) => [name, f[key]]));
  expect(calls).toMatchObject({f1: 0, f2: 1, f3: 1, f4: 1, f5: 1, f6: 1, f7: 0});
});
