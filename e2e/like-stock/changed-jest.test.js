// A minor release of Jest may rename any private part. We then do without it, say so once, and lose or invent nothing.
const {changedJest} = require('../support/changed-jest');
const {SEGFAULT, installed, jestSince, log, once, project} = require('../support/project');

const notices = run => run.output.match(/jest-abort: in Jest .*/g) ?? [];
const version = () => require(installed('jest/package.json')).version;

const withSnapshots = middle => `test('first', () => expect('a').toMatchSnapshot());
test('middle', () => { ${middle} });
test('last', () => expect('b').toMatchSnapshot());`;
const SNAP = '__snapshots__/a.test.js.snap';

describe.each([
  '_dirty',
  '_snapshotPath',
  '_snapshotData',
  '_counters',
  '_uncheckedKeys',
  '_inlineSnapshots',
])('with %s renamed in jest-snapshot', field => {
  let changed;
  beforeAll(() => void (changed = changedJest({'jest-snapshot': [field]})));

  test('a file that crashes keeps its verdicts and stored snapshots, and claims to write none', async () => {
    const app = changed(
      {'a.test.js': withSnapshots(SEGFAULT), 'b.test.js': withSnapshots('')},
      {abort: {crashRetries: 0}},
    );
    const run = await app.jest(['--ci=false', '-w2']);

    expect(run.verdicts.slice(0, 3)).toEqual(['passed: first', 'failed: middle', 'passed: last']);
    expect(notices(run)).toEqual([
      expect.stringMatching(`Jest ${version()}, jest-snapshot's .*\\(${field}\\)`),
    ]);
    // Only those of the file that did not crash.
    expect([run.json.snapshot.added, app.exists(SNAP)]).toEqual([2, false]);

    const stored = app.read('__snapshots__/b.test.js.snap').replace('"b"', '"old"');
    const again = await app.write({[SNAP]: stored}).jest(['a.test', '-u']);

    expect(again.json.snapshot).toMatchObject({matched: 1, updated: 0, added: 0, unchecked: 0});
    expect(app.read(SNAP)).toBe(stored);
  });

  if (field === '_dirty')
    test('a split file runs whole, and writes its snapshots', async () => {
      const app = changed({'a.test.js': `/** @abort-split test */ ${withSnapshots(log('1'))}`});
      const run = await app.jest(['--ci=false', '-w2']);

      expect(run.verdicts).toEqual(['passed: first', 'passed: middle', 'passed: last']);
      expect([run.json.snapshot.added, app.read(SNAP).match(/exports/g).length, app.lines('log')]).toEqual([
        2,
        2,
        ['1'],
      ]);
    });
});

describe.each(['rootDescribeBlock', 'children', 'hooks', 'parent', 'mode', 'failing', 'unhandledErrors'])(
  'with %s renamed in jest-circus',
  field => {
    let changed;
    beforeAll(() => void (changed = changedJest({'jest-circus': [field]})));

    test('a green file is as under stock Jest, and one that crashes names its test and keeps the earlier verdicts', async () => {
      const source =
        last => `describe('block', () => { test('first', () => {}); test('fails', () => { throw 1; }); });
        test('middle', () => { ${last} }); test.skip('off', () => {}); test('last', () => {});`;
      const run = await changed({'a.test.js': source(SEGFAULT), 'b.test.js': source('')}).jest(['-w2']);

      expect(run.verdicts).toEqual([
        ...[
          'passed: block first',
          'failed: block fails',
          'failed: middle',
          'pending: (the rest of the file)',
        ],
        ...['passed: block first', 'failed: block fails', 'passed: middle', 'pending: off', 'passed: last'],
      ]);
      expect(run.tests[2].failureMessages[0]).toMatch('SIGSEGV');
      expect(notices(run)).toEqual([expect.stringMatching(`Jest ${version()}, jest-circus's .*\\.${field}`)]);
      expect(run.output).not.toMatch('damaged');
    });
  },
);

describe("without circus's tree", () => {
  let changed;
  beforeAll(() => void (changed = changedJest({'jest-circus': ['children']})));

  test('a file that asks to be split or isolated runs whole, once', async () => {
    const source = `test('a', () => { ${log("'a'")} }); test('b', () => { ${log("'b'")} });`;
    const app = changed({'a.test.js': `/** @abort-split test */ ${source}`}, {abort: {isolate: 'test'}});

    expect((await app.jest(['-w2'])).verdicts).toEqual(['passed: a', 'passed: b']);
    expect(app.lines('log')).toEqual(['a', 'b']);
  });

  test("a block's lock still keeps files apart", async () => {
    const source = `describe('db', () => { require('jest-abort').lock('db'); test('uses it', async () => {
      ${log("'in'")} await new Promise(resolve => setTimeout(resolve, 700)); ${log("'out'")} }); });`;
    const app = changed({'a.test.js': source, 'b.test.js': source});

    expect((await app.jest(['-w2', '--no-cache'])).status).toBe(0);
    expect(app.lines('log')).toEqual(['in', 'out', 'in', 'out']);
  });

  test('a crash in a hook blames no test, and one in the load is not forgotten when the next load works', async () => {
    const run = await changed({
      'a.test.js': `test('a', () => {}); describe('d', () => { beforeAll(() => { ${SEGFAULT} }); test('b', () => {}); });`,
      'b.test.js': `${once(SEGFAULT)} test('c', () => {});`,
    }).jest();

    expect(run.verdicts).toEqual([
      ...['passed: a', 'failed: (crash in an unknown test)', 'pending: (the rest of the file)'],
      ...['passed: c', 'failed: (crash while loading the file)'],
    ]);
  });

  test('a test that passes on a retry of its own counts once', async () => {
    const run = await changed({
      'a.test.js': `jest.retryTimes(1); let tries = 0;
        describe('d', () => { test('a', () => expect(++tries).toBe(2)); }); test('b', () => { ${SEGFAULT} });`,
    }).jest();

    expect(run.verdicts).toEqual(['passed: d a', 'failed: b', 'pending: (the rest of the file)']);
  });

  test('the environment alone says so too', async () => {
    const config = {preset: undefined, testEnvironment: 'jest-abort/environment'};
    const run = await changed({'a.test.js': "test('a', () => {});"}, {config}).jest();

    expect([run.verdicts, notices(run).length]).toEqual([['passed: a'], 1]);
  });
});

describe('the patches that only save time', () => {
  // One of them gives a stand-in for the `jest` object to a module that never names it.
  const files = {
    'lib.js': `${log("require('util').types.isProxy(eval('je' + 'st'))")} module.exports = 1;`,
    'a.test.js': "test('it', () => expect(require('./lib')).toBe(1));",
  };
  const isPatched = async make => {
    const app = make(files, {config: {transform: {}}});
    const run = await app.jest();
    expect([run.verdicts, notices(run)]).toEqual([['passed: it'], []]);
    return app.lines('log').includes('true');
  };

  test('are on for the Jest that we test', async () => {
    expect(await isPatched(project)).toBe(true);
  });

  test('are off on a later minor release', async () => {
    expect(await isPatched(changedJest({}, {version: '30.99.0'}))).toBe(false);
  });

  test('do nothing where their methods have other names', async () => {
    const names = jestSince('30.4') ? ['jestObjectFor', 'fileCache'] : ['_createJestObjectFor', '_cacheFS'];

    expect(await isPatched(changedJest({'jest-runtime': names}))).toBe(false);
  });
});
