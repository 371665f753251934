// Runs the commands of each example pipeline: every job in a checkout of its own, one shard's job twice, and then a pull request.

const fs = require('node:fs');
const {join} = require('node:path');
const {start} = require('../support/process');
const {installed, node, Project, project} = require('../support/project');

const example = join(__dirname, '../../examples/ci');
const read = name => fs.readFileSync(join(example, name), 'utf8');

test('docs/ci.md shows the files of the example', () => {
  for (const name of ['jest.config.js', 'packages/cart/jest.config.js', 'github.yml', 'gitlab.yml'])
    expect(read('../../docs/ci.md')).toContain(read(name));
});

test.each(['github.yml', 'gitlab.yml'])('%s shards, continues, merges and shares', async name => {
  const origin = project({}, {name: 'origin'});
  fs.cpSync(example, origin.dir, {recursive: true});
  origin.write({
    'packages/users/needs.test.js': "test('needs a service', () => expect(process.env.SERVICE).toBe('up'));",
  });
  origin.commit();

  const pipeline = read(name);
  const [shardCommand, ...reportCommands] = pipeline.match(/npx jest.*/g);
  let jobs = 0;
  async function job(command, {shard, from = [], folder = 'shards', mode = 'refresh', SERVICE}) {
    const checkout = new Project(`${origin.dir}-job-${++jobs}`);
    fs.cpSync(origin.dir, checkout.dir, {recursive: true});
    for (const earlier of from)
      fs.cpSync(earlier.checkout.path(folder), checkout.path(folder), {recursive: true});
    const fill = text =>
      text.replace(/\$\{\{ matrix\.shard \}\}|\$CI_NODE_INDEX/g, shard).replace('$CI_NODE_TOTAL', '2');
    const variables = shard
      ? [...pipeline.matchAll(/(JEST_ABORT_\w+): (.*)/g)].map(([, key, value]) => [key, fill(value)])
      : [];
    const local = fill(command)
      .replaceAll('npx jest-abort', `"${node}" ${installed('jest-abort/packages/cli/dist/bin.js')}`)
      .replace('npx jest ', `"${node}" ${installed('jest/bin/jest.js')} --no-watchman `);
    return {
      checkout,
      ...(await start('sh', ['-ec', local], {
        cwd: checkout.dir,
        env: {...Object.fromEntries(variables), JEST_ABORT_RESULT_CACHE_MODE: mode, SERVICE},
      }).done),
    };
  }
  const report = from => job(reportCommands.join('\n'), {from});

  const first = await Promise.all([1, 2].map(shard => job(shardCommand, {shard})));
  const failed = first.findIndex(({status}) => status !== 0);
  expect(first.map(({status}) => status).sort()).toEqual([0, 1]);
  expect((await report(first)).status).toBe(1);

  const retried = await job(shardCommand, {shard: failed + 1, from: [first[failed]], SERVICE: 'up'});
  expect(retried.stderr).toMatch(/passed in the earlier run and (?:is|are) kept\. Running 1: 1 had failed\./);

  const {status, output, checkout} = await report(first.with(failed, retried));
  expect([status, output]).toEqual([
    0,
    expect.stringMatching(/Lines +: 100% \( 2\/2 \)[^]*3 passed \(1 flaky\) in 3 files/),
  ]);
  expect(Object.keys(JSON.parse(checkout.read('jest-timings.json')).files)).toHaveLength(3);
  expect(
    ['junit.xml', 'report.html', 'coverage/cobertura-coverage.xml'].filter(path => !checkout.exists(path)),
  ).toEqual([]);
  expect(checkout.read('history.jsonl')).toContain('"flaky"');

  origin.write({'packages/users/needs.test.js': "test('needs nothing', () => {});"}).commit();
  const fromMain = {from: first, folder: '.cache/results', mode: 'read'};
  const request = await Promise.all([1, 2].map(shard => job(shardCommand, {shard, ...fromMain})));
  expect(request.flatMap(({stderr}) => stderr.match(/^PASS .*\(kept\)/gm) ?? [])).toHaveLength(2);
  expect(await report(request)).toMatchObject({status: 0, output: expect.stringMatching(/Lines +: 100%/)});
});
