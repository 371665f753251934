const {twins} = require('../support/differential');
const {once, project} = require('../support/project');

// A core module is the one object that all of a worker's files share.
const KEEP = "(require('os').kept ??= []).push";
const heapBlock = megabytes => `new Array(${megabytes} * 2 ** 17).fill(0.5)`;

function run(files, abort, more) {
  const sequencer = `module.exports = class {
  sort(tests) { return tests.toSorted((a, b) => a.path.localeCompare(b.path)); }
  cacheResults() {}
};`;
  const config = {transform: {}, testSequencer: './by-name.js', ...more};
  return project({...files, 'by-name.js': sequencer}, {abort, config}).jest(['--runInBand']);
}

function table(message) {
  return [
    ...message.matchAll(/\| +(\d+) MB heap +(\d+) MB in all {2}(.*\.test\.js)(?: \(\+(\d+) MB\))?/g),
  ].map(([, heap, all, when, added]) => ({
    heap: Number(heap),
    all: Number(all),
    when,
    added: Number(added ?? 0),
  }));
}

describe('heap exhaustion', () => {
  let result;
  beforeAll(async () => {
    const leak = (name, blocks) =>
      `test('${name}', () => { for (let n = 0; n < ${blocks}; n++) ${KEEP}(${heapBlock(1)}); });`;
    result = await run(
      {
        'a.test.js': leak('a', 0),
        'b.test.js': leak('b', 45),
        'c.test.js': leak('c', 45),
        'd.test.js': leak('victim', 215),
        'e.test.js': `test('gives it back', () => { require('os').kept = []; });`,
      },
      {execArgv: ['--max-old-space-size=280']},
    );
  });

  test('fails the test that was running, and says that it passes in a fresh worker', () => {
    expect(result.verdicts.filter(verdict => verdict.startsWith('failed'))).toEqual(['failed: victim']);
    expect(result.message('victim')).toMatch(/^The worker ran out of memory[^]*did not crash again/);
  });

  test('says that it is a leak across files, and what to do', () => {
    expect(result.message('victim')).toMatch(/This is a leak across files: .*\n.*workerIdleMemoryLimit/);
  });

  test('shows a leak across files as memory that climbs', () => {
    const rows = table(result.message('victim'));

    expect(rows.map(({when}) => when)).toEqual([
      'after a.test.js',
      'after b.test.js',
      'after c.test.js',
      'at the start of d.test.js',
    ]);
    expect(rows[1].added).toBeGreaterThan(25);
    expect(rows[2].added).toBeGreaterThan(25);
    expect(rows[3].heap).toBeGreaterThan(90);
  });
});

describe('files that each leave memory reachable', () => {
  const wraps = megabytes => `test('wraps', () => {
  const https = require('https');
  const {request} = https;
  const held = Array.from({length: ${megabytes}}, () => ${heapBlock(1)});
  https.request = (...args) => request(held.length && args);
});`;
  const suite = size =>
    Object.fromEntries(Array.from({length: 14}, (_, n) => [`f${n + 10}.test.js`, wraps(size(n))]));
  const small = {execArgv: ['--max-old-space-size=256']};

  test('fail nobody, and one notice says how much', async () => {
    const result = await run(
      suite(n => (n === 6 ? 50 : 35)),
      small,
    );

    expect(result.verdicts).toEqual(Array(14).fill('passed: wraps'));
    expect(result.stderr.match(/^jest-abort: /gm)).toHaveLength(1);
    expect(result.stderr).toMatch(
      /are leaking memory.*\n *Each file keeps about \d\d MB\. Each left https\.request replaced\./,
    );
  });

  test('say nothing when there is room', async () => {
    const result = await run(
      suite(() => 0),
      small,
    );

    expect(result.status).toBe(0);
    expect(result.stderr).not.toContain('jest-abort:');
  });
});

describe('files that each load another large package into a small heap', () => {
  let stock, ours;
  beforeAll(async () => {
    const count = 22;
    const twoMegabytes = id =>
      Array.from(
        {length: 30_000},
        (_, n) => `exports.f${n} = (function (a) { return () => ['p${id}-${n}', a]; })(1);`,
      ).join('\n');
    const files = Array.from({length: count}, (_, id) => [
      [`node_modules/p${id}/index.js`, twoMegabytes(id)],
      [`f${id + 10}.test.js`, `test('loads', () => { require('p${id}').f1(1, 2); });`],
    ]);
    const environment = `const [fs, v8, vm] = [require('fs'), require('v8'), require('vm')];
v8.setFlagsFromString('--expose-gc');
let files = 0;
module.exports = class extends require('jest-environment-node').default {
  async setup() {
    fs.appendFileSync('files', ++files + '\\n');
    fs.appendFileSync('gc', vm.runInNewContext('typeof gc') + '\\n');
    await super.setup();
  }
};`;
    ({stock, ours} = await twins(
      {...Object.fromEntries(files.flat()), 'environment.js': environment},
      {config: {testEnvironment: './environment.js'}},
    ).run(['-i'], {nodeArgs: ['--max-old-space-size=256']}));
  });

  test('are not said to leak', () => {
    expect([stock.status, ours.status]).toEqual([0, 0]);
    expect(ours.stderr).toBe(stock.stderr);
  });

  test('keep their worker, and what the environment holds in it', () => {
    expect(ours.files.files).toBe(stock.files.files);
  });

  test("leave an environment's --expose-gc on", () => {
    expect(ours.files.gc).toBe('function\n'.repeat(22));
  });
});

test('one greedy test shows as memory that was low until its file', async () => {
  const result = await run(
    {
      'a.test.js': `test('modest', () => {});`,
      'b.test.js': `test('greedy', () => { for (;;) ${KEEP}(${heapBlock(1)}); });`,
    },
    {execArgv: ['--max-old-space-size=200']},
  );
  const rows = table(result.message('greedy'));

  expect(result.message('greedy')).toMatch(/^The worker ran out of memory[^]*crashed again/);
  expect(rows.map(({when}) => when)).toEqual(['after a.test.js', 'at the start of b.test.js']);
  expect(rows[1].heap).toBeLessThan(100);
});

test('SIGKILL shows memory outside the heap too', async () => {
  const result = await run({
    'a.test.js': `test('a', () => {});`,
    'b.test.js': `test('b', () => { ${KEEP}(Buffer.alloc(150 * 2 ** 20, 1)); });`,
    'c.test.js': `test('killed', () => { ${once("require('child_process').exec('kill -KILL ' + process.pid); return new Promise(() => {});")} });`,
  });
  const rows = table(result.message('killed'));

  expect(result.message('killed')).toMatch(/^The worker was killed by SIGKILL.*out-of-memory killer/);
  expect(rows.map(({when}) => when)).toEqual([
    'after a.test.js',
    'after b.test.js',
    'at the start of c.test.js',
  ]);
  expect(rows[1].added).toBeGreaterThan(100);
  expect(rows[2].all - rows[2].heap).toBeGreaterThan(150);
});
