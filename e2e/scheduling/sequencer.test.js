const {relative} = require('node:path');
const {project} = require('../support/project');

const names = ['a', 'b', 'c', 'd', 'e', 'f'].map(name => `${name}.test.js`);
const files = Object.fromEntries(names.map(name => [name, "test('it', () => {});"]));
const config = {testSequencer: 'jest-abort/sequencer', transform: {}};
const timings = times => ({'jest-timings.json': {version: 1, files: times}});

async function shards(subject, count) {
  const lists = Array.from(
    {length: count},
    (_, index) => subject.startJest(['--listTests', `--shard=${index + 1}/${count}`]).done,
  );
  return (await Promise.all(lists)).map(({stdout}) =>
    stdout
      .trim()
      .split('\n')
      .map(path => relative(subject.dir, path))
      .sort(),
  );
}

test('balances by recorded time, with stale and missing entries, and keeps a group together', async () => {
  const subject = project(
    {
      ...files,
      'f.test.js': `/** @abort-group pair */\n${files['f.test.js']}`,
      ...timings({
        'a.test.js': 9000,
        'b.test.js': 100,
        'c.test.js': 100,
        'e.test.js': 100,
        'deleted.test.js': 99_000,
      }),
    },
    {config, abort: {schedule: [{files: 'b.test.js', group: 'pair'}]}},
  );

  expect(await shards(subject, 3)).toEqual([
    ['a.test.js'],
    ['b.test.js', 'e.test.js', 'f.test.js'],
    ['c.test.js', 'd.test.js'],
  ]);
});

test('records timings from merged shards, and flags shards that divided the files differently', async () => {
  const subject = project(files, {config});
  const runShard = (index, dir) => subject.jest([`--shard=${index}/2`], {env: {JEST_ABORT_DIR: dir}});
  const runs = await Promise.all([runShard(1, 'one'), runShard(2, 'two')]);
  expect(runs.flatMap(run => run.tests.map(test => test.file)).sort()).toEqual(names);
  expect(runs[0].stderr).toContain('jest-timings.json does not exist');

  const merged = await subject.cli(['report', 'one', 'two', '--timings', 'jest-timings.json']);
  const recorded = JSON.parse(subject.read('jest-timings.json')).files;
  expect(merged.stderr).not.toContain('differently');
  expect(Object.keys(recorded)).toEqual(names);
  expect(Math.min(...Object.values(recorded))).toBeGreaterThan(0);

  subject.write(timings({...recorded, 'a.test.js': 1_000_000}));
  await runShard(1, 'one');
  const mixed = await subject.cli(['report', 'one', 'two', '--json', 'all.json']);
  expect(mixed.stderr).toContain('divided the files differently');
  expect(JSON.parse(subject.read('all.json')).success).toBe(false);
});

test('a file that holds no timings is an error that names it', async () => {
  const run = await project({...files, 'jest-timings.json': '[1]'}, {config}).jest(['--shard=1/2']);

  expect(run.status).toBe(1);
  expect(run.stderr).toContain('jest-timings.json is not a timings file');
});
