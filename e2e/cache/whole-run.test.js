const fs = require('node:fs');
const {gunzipSync, gzipSync} = require('node:zlib');
const {cached, PASSES} = require('../support/cached');
const {once, SEGFAULT} = require('../support/project');
const {reportOf} = require('../support/stored');
const {WATCHED, watchSession} = require('../support/watch');

const batchesOf = made => fs.readdirSync(made.path('.test-cache')).sort();
function editIndex(made, batch, change) {
  const path = made.path(`.test-cache/${batch}/index.json.gz`);
  fs.writeFileSync(
    path,
    gzipSync(JSON.stringify({...JSON.parse(gunzipSync(fs.readFileSync(path))), ...change})),
  );
}
const reads = (name, expected = '.') =>
  `test('${name}', () => expect(require('fs').readFileSync('${name}.txt', 'utf8')).toMatch(/${expected}/));`;

test('totals, reports and thresholds cover kept files, and why explains each', async () => {
  const made = cached(
    {
      'lib.js': 'exports.a = () => 1;\nexports.b = () => 2;',
      'a.test.js': "test('a', () => console.log(require('./lib').a()));",
      'b.txt': 'one',
      'b.test.js': `require('./lib').b(); ${reads('b')}`,
    },
    {config: {coverageThreshold: {global: {functions: 100}}, coverageReporters: ['none']}},
  );
  await made.run();
  expect(await made.ran(['--coverage'])).toEqual(['a', 'b']);
  const result = await made.write({'b.txt': 'two'}).run(['--coverage']);

  expect(result).toMatchObject({status: 0, ran: ['b'], verdicts: ['passed: a', 'passed: b']});
  expect(result.stderr).toMatch(
    /^jest-abort: 1 of 2 files is unchanged since it passed, and is kept \(saves about \d+ m?s\)\. Running 1\./,
  );
  expect(result.stderr).toMatch(/PASS \.\/a\.test\.js \(kept\)\n +● Console/);
  expect((await reportOf(made)).json.testResults.map(({kept}) => kept)).toEqual([true, undefined]);
  expect(await made.why('b.test')).toBe('b.test.js ran because b.txt changed. It reads that file.');
  expect(await made.why('a.test')).toMatch(
    /^a\.test\.js was kept: nothing that it uses has changed since it passed, at 20/,
  );
  expect(await made.why()).toMatch(
    /^1 of 2 files kept\. 1 ran, for .*:\n +[\d.]+ m?s {2}b\.txt changed: b\.test\.js$/,
  );
  // The entry of another branch is still there.
  expect(await made.write({'b.txt': 'one'}).ran(['--coverage'])).toEqual([]);
});

test('only a clean pass on the first try is stored', async () => {
  const made = cached(
    {
      'clean.test.js': PASSES,
      'crashed.test.js': `test('t', () => { ${once(SEGFAULT, 'crashed')} });`,
      'fails.test.js': "test('t', () => expect(1).toBe(2));",
      'retried.test.js': `test('t', () => { ${once('throw new Error();', 'failed')} });`,
      'retry-times.test.js': "jest.retryTimes(1); let n = 0; test('t', () => expect(n++).toBe(1));",
      'snapshot.test.js': "test('t', () => expect(1).toMatchSnapshot());",
      'timer.test.js': "test('t', () => void setInterval(() => {}, 1000).unref());",
    },
    {abort: {retryFailed: 1, flakyCrashes: 'pass'}},
  );
  await made.run(['-i', '--ci=false']);
  const why = (await made.why('.')).split('\n').map(line => /not stored, because (.*)\./.exec(line)?.[1]);

  expect(why).toEqual([
    undefined,
    'it did not pass on its first try',
    'it did not pass',
    'it did not pass on its first try',
    'it did not pass on its first try',
    'it wrote a snapshot',
    'it leaves work running',
  ]);
  expect(await made.ran(['-i', '--ci=false'])).toEqual([
    'crashed',
    'fails',
    'retried',
    'retry-times',
    'snapshot',
    'timer',
  ]);
});

test('a file that sets the exit status is not stored', async () => {
  const made = cached({
    'a.test.js':
      "test('t', () => { process.exitCode = 1; require('vm').runInThisContext('process').exitCode = 1; });",
  });
  await made.run();

  expect(await made.run()).toMatchObject({status: 1, ran: ['a']});
});

test('nothing is kept under -u, in watch mode or by diagnose', async () => {
  const made = cached(
    {'a.test.js': `test('t', () => require('fs').appendFileSync('log', 'ran\\n'));`},
    {config: WATCHED},
  );
  await made.run();

  expect((await made.run(['-u'])).stderr).toContain('resultCache keeps and stores nothing under -u.');
  await made.cli(['diagnose', '--repeat', '1']);
  const session = watchSession(made);
  await session.ran();
  await session.quit();
  expect(made.lines('log')).toHaveLength(4);
});

test("'read' stores nothing, and 'refresh' runs all and drops an entry that was wrong", async () => {
  const made = cached({
    // An input that nothing records.
    'hidden.test.js': "test('t', () => expect(process.title).not.toBe('changed'));",
    'sound.test.js': PASSES,
  });
  const mode = JEST_ABORT_RESULT_CACHE_MODE => ({JEST_ABORT_RESULT_CACHE_MODE});
  await made.run(['-i'], mode('read'));
  expect(made.exists('.test-cache')).toBe(false);
  await made.run(['-i']);
  expect(await made.ran(['-i'], mode('read'))).toEqual([]);

  made.write({'title.js': "process.title = 'changed'; module.exports = class {};"});
  const audit = await made.run(['-i', '--reporters=default', '--reporters=./title.js'], mode('refresh'));

  expect(audit).toMatchObject({status: 1, ran: ['hidden', 'sound']});
  expect(audit.stderr).toMatch(
    /WARNING: the result cache would have kept 1 file that failed.*dropped\.\n {2}hidden\.test\.js\n/,
  );
  expect(await made.ran(['-i'])).toEqual(['hidden']);
});

test('shards run at once into one folder, and two folders merge by copying', async () => {
  const files = Object.fromEntries([...'abcdef'].map(name => [`${name}.test.js`, PASSES]));
  const [one, other] = [cached(files), cached(files)];
  await Promise.all([one.run(['--shard=1/3']), one.run(['--shard=2/3']), other.run(['--shard=3/3'])]);
  expect(await one.ran([], {JEST_ABORT_RESULT_CACHE_MODE: 'read'})).toHaveLength(2);

  fs.cpSync(other.path('.test-cache'), one.path('.test-cache'), {recursive: true});
  const shard = await one.run(['--shard=3/3']);

  expect([shard.ran, shard.tests.length]).toEqual([[], 2]);
});

describe('a cache that cannot be used', () => {
  const warningsOf = ({stderr}) => stderr.match(/^jest-abort: warning: .*/gm);

  test.each([
    [
      'cut short',
      (made, batch) => fs.truncateSync(made.path(`.test-cache/${batch}/inputs.json.gz`), 100),
      'unexpected end',
    ],
    [
      'without its reports',
      (made, batch) => fs.rmSync(made.path(`.test-cache/${batch}/reports.json.gz`)),
      'ENOENT',
    ],
    ['newer', (made, batch) => editIndex(made, batch, {version: 2}), 'format version 2'],
    [
      'a file',
      made => (fs.rmSync(made.path('.test-cache'), {recursive: true}), made.write({'.test-cache': ''})),
      'cannot be written',
    ],
  ])('%s costs one warning', async (_, spoil, words) => {
    const made = cached({'a.test.js': PASSES, 'b.test.js': PASSES});
    await made.run();
    spoil(made, batchesOf(made)[0]);
    const result = await made.run();

    expect(result).toMatchObject({status: 0, ran: ['a', 'b']});
    expect(warningsOf(result)).toEqual([expect.stringContaining(words)]);
  });
});

test('an entry expires, and the oldest go when the folder is too large', async () => {
  const made = cached({'a.test.js': PASSES}, {abort: {resultCacheMaxSize: '1MB'}});
  await made.run();
  const [first] = batchesOf(made);
  editIndex(made, first, {at: new Date(Date.now() - 8 * 86_400_000).toISOString()});
  made.write({[`.test-cache/${first}/padding`]: Buffer.alloc(1e6), '.test-cache/notes.txt': 'mine'});

  expect(
    await made.ran([], {JEST_ABORT_RESULT_CACHE_MAX_AGE: '9', JEST_ABORT_RESULT_CACHE_MODE: 'read'}),
  ).toEqual([]);
  expect(await made.ran()).toEqual(['a']);
  expect(await made.why('a')).toContain('its last stored pass is over 7 days old');
  expect(batchesOf(made)).toEqual(['notes.txt', expect.not.stringContaining(first)]);
});

test.each([
  ["isolate: 'none'", {isolate: 'none'}, ['live', 'plain'], '2 had unknown inputs'],
  ['a live object', {}, ['live'], '1 had unknown inputs'],
])("continueFrom keeps no file that ran in Jest's own process, for %s", async (_, abort, ran, words) => {
  const made = cached(
    {
      'setup.js': 'module.exports = () => { globalThis.level = () => process.env.LEVEL; };',
      'live.test.js': "test('t', () => expect(level()).toBe(undefined));",
      'plain.test.js': PASSES,
    },
    {
      abort: {resultCache: undefined, dir: 'state', continueFrom: 'state', ...abort},
      config: {globalSetup: './setup.js'},
    },
  ).commit();
  const [first, second] = [await made.run(['-i']), await made.run(['-i'], {LEVEL: '2'})];

  expect([first.status, second.status, second.ran]).toEqual([0, 1, ran]);
  expect(second.stderr).toContain(words);
});

test('continueFrom compares the same inputs, and still keeps a file with a child process', async () => {
  const made = cached(
    {
      '.gitignore': 'dist\nnode_modules\n',
      'dist/lib.js': '',
      'built.test.js': `require('./dist/lib'); ${PASSES}`,
      'child.test.js': "test('t', () => void require('child_process').execSync('true', {env: {}}));",
      'variable.test.js': "test('t', () => void process.env.LEVEL);",
    },
    {abort: {resultCache: undefined, dir: 'state', continueFrom: 'state'}},
  ).commit();
  await made.run();
  const result = await made.write({'dist/lib.js': '// two'}).run([], {LEVEL: '2'});

  expect(result.ran).toEqual(['built', 'variable']);
  expect(result.stderr).toContain('Running 2: 2 had other inputs.');
  expect((await made.cli(['why', 'built', '--dir', 'state'])).stdout).toContain(
    'dist/lib.js changed. It loads that module.',
  );
  expect(await made.ran([], {LEVEL: '2'})).toEqual([]);
});
