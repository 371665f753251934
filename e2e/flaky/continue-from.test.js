const fs = require('node:fs');
const {installed, log, once, Project, project} = require('../support/project');

const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
const env = {JEST_ABORT_DIR: 'state', JEST_ABORT_CONTINUE_FROM: 'state'};
const file = (name, body = '') => ({
  [`${name}.test.js`]: `test('${name}', async () => { ${log(`'${name}'`)} ${body} });`,
});
const FILES = {...file('a'), ...file('b', once("throw new Error('first time');")), ...file('c')};

const repository = (files, more) =>
  project({'.gitignore': 'log\nonce\nnode_modules\n', ...files}, {config: {...config, ...more}}).commit();

/** Adds `ran`, the files that this attempt ran. */
async function attempt(made, args = [], variables = env) {
  fs.rmSync(made.path('log'), {force: true});
  const result = await made.jest(['-i', '--ci', ...args], {env: variables});
  return {...result, ran: made.lines('log').join('')};
}

test('a second attempt runs only what failed, and a third nothing', async () => {
  const made = repository(FILES, {
    reporters: ['default', ['jest-abort/reporter', {json: 'r.json', junit: 'r.xml'}]],
  });
  const first = await attempt(made);
  expect([first.status, first.ran, /jest-abort: (?!Does it pass alone)/.test(first.stderr)]).toEqual([
    1,
    'abc',
    false,
  ]);

  const second = await attempt(made);
  expect([second.status, second.ran, second.verdicts]).toEqual([
    0,
    'b',
    ['passed: a', 'passed: b', 'passed: c'],
  ]);
  expect(second.stderr).toContain(
    'jest-abort: 2 files passed in the earlier run and are kept. Running 1: 1 had failed.',
  );
  expect(second.stderr).toMatch(
    /"b" is flaky\. Failed in the earlier run; passed in this one\.\n +\| Error: first time/,
  );
  expect(JSON.parse(made.read('r.json')).testResults.map(({kept}) => kept)).toEqual([true, true, undefined]);

  const third = await attempt(made);
  expect([third.status, third.ran, third.json.numPassedTests]).toEqual([0, '', 3]);
  expect(made.read('r.xml').match(/<flakyFailure|name="kept"/g)).toHaveLength(4);
  expect((await made.cli(['diagnose', '--dir', 'state'])).stdout).toContain(
    '1 flaky test did not run this time',
  );
});

test('after a kill, it runs what was cut off or never started', async () => {
  const made = repository({
    ...file('a'),
    ...file('b', once("process.kill(process.ppid, 'SIGKILL'); await new Promise(() => {});")),
    ...file('c'),
  });
  await attempt(made);
  const second = await attempt(made);

  expect(second.stderr).toContain(
    '1 file passed in the earlier run and is kept. Running 2: 1 cut off, 1 never started.',
  );
  expect([second.status, second.ran, second.stderr.includes('flaky')]).toEqual([0, 'bc', false]);
});

test('a file that was cut off as it loaded is not said to have crashed', async () => {
  const made = repository({'a.test.js': "process.kill(process.ppid, 'SIGKILL'); for (;;);"});
  await attempt(made);

  expect((await made.cli(['report', 'state'])).stdout).toContain('(cut off while loading the file)');
});

test.each([
  ['babel', {}],
  ['v8', {}],
  ['babel', {transform: {'\\.ts$': ['ts-jest', {diagnostics: false}]}}],
  ['v8', {transform: {'\\.ts$': ['ts-jest', {diagnostics: false}]}}],
])('%s coverage with %j is that of a whole run, from another path', async (coverageProvider, more) => {
  const lib = more.transform ? 'lib.ts' : 'lib.js';
  const made = repository(
    {
      [lib]:
        'if (process.env.NEVER) {\n  exports.no = 1;\n}\nexports.one = () => 1;\nexports.two = x =>\n  x ? 2 : 0;\nexports.unused = () => {\n  return 3;\n};\n',
      ...file('a', "require('./lib').one();"),
      ...file('b', `require('./lib').two(1); ${once('throw 1;')}`),
    },
    {
      transform: undefined,
      ...more,
      coverageProvider,
      collectCoverage: true,
      coverageThreshold: {global: {functions: 60}},
    },
  );
  expect((await attempt(made)).stderr).not.toContain('threshold');
  const moved = new Project(`${made.dir}-on-another-machine`);
  fs.renameSync(made.dir, moved.dir);

  const continued = await attempt(moved);
  const whole = await attempt(moved, [], {});

  expect([continued.status, continued.ran]).toEqual([0, 'b']);
  const counts = ({json}) =>
    Object.entries(json.coverageMap).map(([path, {s, f, b, statementMap}]) => [path, s, f, b, statementMap]);
  expect(counts(continued)).toEqual(counts(whole));
});

describe('nothing is kept', () => {
  const run = made => made.runFolder('state');
  const edit = (made, change) =>
    made.write({[`${run(made)}/run.jsonl`]: change(made.read(`${run(made)}/run.jsonl`))});

  test.each([
    ['was of commit', made => made.git('add', '.').git('commit', '-m', 'two')],
    ['had other uncommitted changes, in a.test.js', made => made.write(file('a', '// edited\n'))],
    ['had other uncommitted changes, in state/helper.js', made => made.write({'state/helper.js': ''})],
    ['had other uncommitted changes, in dirty.txt', made => made.write({'dirty.txt': 'edited again'})],
    ['had another config', undefined, ['--testTimeout=9000']],
    ['had another config', undefined, ['--randomize']],
    ['was made by an older jest-abort', made => edit(made, text => text.replace(/"tree":"\w+",/, ''))],
    ['had another name pattern', undefined, ['-t', '.']],
    ['was of another shard', undefined, ['--shard=1/1']],
    ['keeps nothing under -u', undefined, ['--ci=false', '-u']],
    ['needs the project to be in git', made => fs.rmSync(made.path('.git'), {recursive: true})],
    ['had Node v1', made => edit(made, text => text.replace(/"node":"v\d+/, '"node":"v1'))],
    ['had Jest 1', made => edit(made, text => text.replace(/"jest":"\d+/, '"jest":"1'))],
    ['was made without continueFrom', made => attempt(made, [], {JEST_ABORT_DIR: 'state'})],
    ['not complete JSON', made => edit(made, text => text.replace('"tests":[', '\n'))],
    ['format version 2', made => edit(made, text => text.replace('"version":1', '"version":2'))],
  ])('and it says: %s', async (why, change, args = []) => {
    const made = repository(FILES).write({'dirty.txt': 'edited'});
    await attempt(made);
    await change?.(made);
    const second = await attempt(made, args);

    expect(second.stderr.match(/^jest-abort: .*/gm)).toEqual([expect.stringContaining(why)]);
    expect([second.status, second.ran]).toEqual([0, 'abc']);
  });

  test('of a run that failed with no failed test', async () => {
    const made = repository(
      {...file('a'), 'teardown.js': "module.exports = () => { throw new Error('no'); };"},
      {globalTeardown: './teardown.js'},
    );
    await attempt(made);

    expect(await attempt(made)).toMatchObject({status: 1, ran: 'a'});
  });
});

test.each([
  ['seed', n => [['--randomize', `--seed=${n}`]]],
  ['flag of Node', n => [[], {nodeArgs: n === 1 ? ['--expose-gc'] : []}]],
  ['NODE_OPTIONS', n => [[], {env: {...env, NODE_OPTIONS: n === 1 ? '--expose-gc' : ''}}]],
])('a pass is kept under the same %s only', async (_, launch) => {
  const made = repository(file('a'));
  for (const [args, options] of [1, 1, 2].map(launch)) await made.jest(args, {env, ...options});

  expect(made.lines('log')).toEqual(['a', 'a']);
});

test('another commit of the same tree keeps its files', async () => {
  const made = repository(FILES);
  await attempt(made);
  made.git('commit', '--amend', '-m', 'remade');

  expect((await attempt(made)).ran).toBe('b');
});

test("git's own error is printed on the first attempt", async () => {
  const {stderr} = await attempt(repository(FILES), [], {...env, GIT_TEST_ASSUME_DIFFERENT_OWNER: '1'});

  expect(stderr).toMatch(/^jest-abort: continueFrom needs .*dubious ownership.*safe\.directory/m);
});

test.each(['', '.unref()'])(
  'a file that left a timer%s, which throws in the next, is not kept',
  async unref => {
    const made = repository({
      ...file(
        'a',
        `const os = require('os'); os.isArmed = true;
const timer = setInterval(() => { if (os.strike) { os.strike(); timer.close(); throw new Error('late'); } }, 5)${unref};`,
      ),
      ...file(
        'b',
        "if (require('os').isArmed) await new Promise(resolve => (require('os').strike = resolve));",
      ),
    });
    await attempt(made);
    const second = await attempt(made);

    expect([second.status, second.ran]).toEqual([1, 'ab']);
    expect(second.stderr).toContain('Running 2: 1 had failed, 1 had left work running.');
  },
);

test("reporters get a kept file's console", async () => {
  const made = repository(
    {
      ...FILES,
      ...file('a', "console.warn('old');"),
      'strict.js':
        "module.exports = class { onTestResult(_, {console}) { this.error ??= console && new Error('warned'); } getLastError() { return this.error; } };",
    },
    {reporters: ['default', './strict.js']},
  );
  await attempt(made);

  expect(await attempt(made)).toMatchObject({status: 1, ran: 'b', json: {numFailedTests: 0}});
});

test('a file that --detectLeaks fails both times is not flaky', async () => {
  const made = repository(file('a', "require('os').kept = () => {};"));
  await attempt(made, ['--detectLeaks']);
  const {status, stderr} = await attempt(made, ['--detectLeaks']);

  expect([status, stderr.includes('leaking memory'), stderr.includes('flaky')]).toEqual([1, true, false]);
});

test.each([
  ['inline', projects => projects],
  ['by path', () => ['<rootDir>/one', '<rootDir>/two']],
])('a run-wide option counts in whichever project, given %s, sets it', async (_, list) => {
  const projectOf = (name, abort) => ({
    displayName: name,
    rootDir: name,
    runner: 'jest-abort/runner',
    transform: {},
    testEnvironmentOptions: {abort},
  });
  const projects = [
    projectOf('one', {maxCrashes: 9}),
    projectOf('two', {dir: 'state', continueFrom: 'state', maxCrashes: 8}),
  ];
  const made = repository({
    'jest.config.json': {projects: list(projects), verbose: false},
    'one/jest.config.json': {...projects[0], rootDir: '.'},
    'two/jest.config.json': {...projects[1], rootDir: '.'},
    'one/a.test.js': file('a')['a.test.js'],
    'two/c.test.js': file('c')['c.test.js'],
  });
  const first = await attempt(made, ['--selectProjects', 'one'], {});
  const second = await attempt(made, [], {});

  expect([first.ran, second.ran]).toEqual(['a', 'c']);
  for (const {stderr} of [first, second])
    expect(stderr).toContain('maxCrashes holds for a whole run, but projects set it to 8 and 9. Using 8.');
});

test("a fixture's failed teardown is not forgotten", async () => {
  const made = repository(
    {
      'db.js':
        "module.exports = require('jest-abort').defineFixture({scope: 'run', setup: () => 1, teardown() { throw new Error('no'); }});",
      ...file('a', "await require('jest-abort').useFixture('db');"),
      ...file('b'),
    },
    {testEnvironmentOptions: {abort: {fixtures: {db: './db.js'}}}},
  );

  expect((await attempt(made)).verdicts).toEqual(['passed: a', 'passed: b']);
  expect(await attempt(made)).toMatchObject({status: 1, ran: 'ab'});
});

test('two commands that share a folder each continue their own run', async () => {
  const made = repository(FILES);
  const ran = [];
  for (const name of ['a', 'c', 'a', 'c']) ran.push((await attempt(made, [`${name}.test.js`])).ran);

  expect(ran).toEqual(['a', 'c', '', '']);
});

test("another shard's folder in the same checkout is no change", async () => {
  const made = repository({...file('a'), ...file('c')});
  const ran = [];
  for (const n of [1, 2, 1, 2])
    ran.push(
      (
        await attempt(made, [`--shard=${n}/2`], {
          JEST_ABORT_DIR: `shards/${n}`,
          JEST_ABORT_CONTINUE_FROM: `shards/${n}`,
        })
      ).ran,
    );

  expect(ran).toEqual(['a', 'c', '', '']);
});

test('a run without the option takes no fingerprint', async () => {
  const made = repository(FILES);
  await attempt(made, [], {});

  expect(made.read(`${made.runFolder()}/run.jsonl`)).not.toContain('fingerprint');
});

test("`run` runs again the healthy tests that Jest's death cut off", async () => {
  const FS = "require('fs')";
  const waits = name => once(`${FS}.writeFileSync('${name}-waits', ''); await new Promise(() => {});`, name);
  const kills = once(
    `while (!${FS}.existsSync('a-waits')) await new Promise(setImmediate); process.kill(process.ppid, 'SIGKILL'); await new Promise(() => {});`,
  );
  const made = project(
    {...file('a', waits('a')), ...file('b', kills)},
    {config: {...config, testTimeout: 120_000}},
  );

  const {status, stderr} = await made.cli([
    'run',
    '--',
    process.execPath,
    installed('jest/bin/jest.js'),
    '-w2',
    '--no-cache',
  ]);

  expect(stderr).toContain('What was running in 2 workers will run again.');
  expect([status, (await made.cli(['report'])).stdout.split('\n').at(-2)]).toEqual([
    0,
    '2 passed in 2 files',
  ]);
});
