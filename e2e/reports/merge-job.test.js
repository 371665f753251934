// `report` as the required check after sharded runs.
const fs = require('node:fs');
const {Project, project} = require('../support/project');
const {JEST} = require('../support/stored');

const SOURCES = extension => ({
  [`src/shared.${extension}`]:
    'exports.one = x => {\n  if (x) return 1;\n  return 0;\n};\nexports.two = x =>\n  x ? 2 : 0;\nexports.unused = () => {\n  return 3;\n};\n',
  [`src/only-b.${extension}`]: 'exports.f = () => 1;\n',
  [`src/untested.${extension}`]: 'exports.g = () => {\n  return 1;\n};\n',
  'a.test.js': "test('a', () => { require('./src/shared').one(1); });",
  'b.test.js': "test('b', () => { require('./src/shared').two(0); require('./src/only-b').f(); });",
});
const base = {
  testSequencer: require.resolve('../support/name-sequencer'),
  collectCoverageFrom: ['src/**'],
  coverageReporters: ['json-summary', ['lcovonly', {file: 'named.info'}]],
};

/** Runs each shard in a copy of the project that is gone afterwards. */
async function runShards(made, shards = [1, 2]) {
  const ended = await Promise.all(
    shards.map(async shard => {
      const copy = new Project(`${made.dir}-${'x'.repeat(shard * 3)}`);
      fs.cpSync(made.dir, copy.dir, {recursive: true, filter: path => !path.includes('shards')});
      const env = {JEST_ABORT_DIR: made.path(`shards/${shard}`), JEST_ABORT_SHARD_THRESHOLDS: 'off'};
      const {status} = await copy.jest(['--coverage', `--shard=${shard}/2`], {env});
      fs.rmSync(copy.dir, {recursive: true});
      return status;
    }),
  );
  return ended;
}
const MERGE = ['report', 'shards/1', 'shards/2'];

test.each([
  ['babel', 'js'],
  ['v8', 'js'],
  ['babel', 'ts'],
  ['v8', 'ts'],
])(
  '%s coverage of .%s files from shards under different roots equals that of one run',
  async (coverageProvider, extension) => {
    const transform = extension === 'ts' ? {'\\.ts$': ['ts-jest', {diagnostics: false}]} : undefined;
    const made = project(SOURCES(extension), {config: {...base, coverageProvider, transform}});
    await runShards(made);

    const merged = await made.cli([...MERGE, '--coverage', 'merged', '--fail']);
    await made.jest(['--coverage']);

    expect(merged.status).toBe(0);
    const [ours, whole] = ['merged', 'coverage'].map(dir =>
      JSON.parse(made.read(`${dir}/coverage-summary.json`)),
    );
    expect(ours).toEqual(whole);
    expect(Object.keys(ours)).toHaveLength(4);
    expect(made.exists('merged/named.info')).toBe(true);
  },
);

test('thresholds are those of one run, and fail no shard', async () => {
  const coverageThreshold = {
    global: {lines: 100},
    './src/only-*.js': {functions: 100},
    './src/shared.js': {statements: -1},
  };
  const made = project(SOURCES('js'), {config: {...base, coverageThreshold}});
  const missed = text => text.match(/(?<!because of this: )Jest: .*threshold.*/g);

  expect(await runShards(made)).toEqual([0, 0]);
  const merged = await made.cli([...MERGE, '--coverage', 'merged', '--fail', '--json', 'r.json']);
  const whole = await made.jest(['--coverage'], {env: {JEST_ABORT_SHARD_THRESHOLDS: 'off'}});

  expect([merged.status, whole.status, missed(whole.stderr).length]).toEqual([1, 1, 2]);
  expect(missed(merged.stderr)).toEqual(missed(whole.stderr));
  expect(JSON.parse(made.read('r.json')).success).toBe(false);
  expect((await made.cli([...MERGE, '--coverage', 'merged'])).status).toBe(0);
});

test('--fail gives 1 for a failure, a run that was cut off and a missing shard', async () => {
  const statuses = async (body, args) => {
    const made = project(
      {'a.test.js': `test('a', async () => { ${body} });`, 'b.test.js': "test('b', () => {});"},
      {config: base},
    );
    await made.jest(args);
    return [(await made.cli(['report'])).status, (await made.cli(['report', '--fail'])).status];
  };

  expect(await statuses('', [])).toEqual([0, 0]);
  expect(await statuses('throw 1;', [])).toEqual([0, 1]);
  expect(await statuses("process.kill(process.ppid, 'SIGKILL');", [])).toEqual([0, 1]);
  expect(await statuses('', ['--shard=1/2'])).toEqual([0, 1]);
});

test("a threshold's key keeps the slash at its end", async () => {
  const made = project({
    'jest.config.js': `module.exports = {preset: 'jest-abort', coverageThreshold: {[__dirname + '/src/api/']: {functions: 60}}};`,
    'src/api/one.js': 'exports.a = () => 1; exports.b = () => 2;',
    'src/api-old/two.js': 'exports.a = () => 1; exports.b = () => 2;',
    'a.test.js':
      "test('a', () => { require('./src/api/one').a(); const old = require('./src/api-old/two'); old.a(); old.b(); });",
  });
  await made.jest(['--coverage', '--shard=1/1'], {env: {JEST_ABORT_SHARD_THRESHOLDS: 'off'}});

  expect((await made.cli(['report', '--coverage', 'merged', '--fail'])).status).toBe(1);
});

test.each(['babel', 'v8'])(
  'a generated source that is missing is named, and its %s coverage counts',
  async coverageProvider => {
    const config = {...base, coverageProvider, coverageReporters: ['json-summary', 'lcov']};
    const made = project(SOURCES('js'), {config});
    await runShards(made);
    await made.cli([...MERGE, '--coverage', 'whole']);
    fs.rmSync(made.path('src/only-b.js'));
    const {status, stderr} = await made.cli([...MERGE, '--coverage', 'merged', '--fail']);

    expect([status, stderr]).toEqual([0, expect.stringMatching(/not here.*: src\/only-b\.js\./)]);
    expect(made.read('merged/coverage-summary.json')).toBe(made.read('whole/coverage-summary.json'));
  },
);

describe('in git', () => {
  const commit = (made, files) =>
    void made.write(files).git('add', '.').git('commit', '--allow-empty', '-m', 'more');
  const repository = () =>
    project({...SOURCES('js'), '.gitignore': 'shards\nnode_modules\n'}, {config: base}).commit();

  test('shards of different commits fail, and a run of another commit is said to be', async () => {
    const made = repository();
    await runShards(made, [1]);
    commit(made, {'src/shared.js': made.read('src/shared.js') + '// edited'});
    made.git('pack-refs', '--all');
    await runShards(made, [2]);

    expect(await made.cli([...MERGE, '--fail'])).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/different commits: \w{7} \(shard 1\/2\) and \w{7} \(shard 2\/2\)/),
      stderr: expect.stringMatching(
        /^jest-abort: warning: this reports a run of commit \w{7}, but \w{7} is checked out\.\n$/,
      ),
    });
    await runShards(made, [1]);
    expect(await made.cli([...MERGE, '--fail'])).toMatchObject({status: 0, stderr: ''});
  });

  test('a run in which --changedSince selected no test passes', async () => {
    const made = repository();
    const {status} = await made.jest(['--coverage', '--changedSince=HEAD']);

    expect([status, (await made.cli(['report', '--coverage', 'merged', '--fail'])).status]).toEqual([0, 0]);
  });
});

test('under `run`, a Jest that rejects its flags is not reported as the green run before it', async () => {
  const made = project(SOURCES('js'), {config: base});
  await made.jest();
  await made.cli(['run', '--', ...JEST, '--nonsense']);

  expect(await made.cli(['report', '--fail'])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('never reached its tests'),
  });
});

test('--coverage of a run without any is an error, and the reports are still written', async () => {
  const made = project(SOURCES('js'), {config: base});
  await made.jest();
  const {status, stderr} = await made.cli(['report', '--coverage', 'merged', '--junit', 'r.xml']);

  expect([status, made.exists('r.xml')]).toEqual([2, true]);
  expect(stderr).toContain('no run holds coverage');
});

test('--timings adds to a file, and leaves out the time of a hang', async () => {
  const made = project(
    {
      'a.test.js': "test('passes', () => {}); test('hangs', () => { for (;;); }, 1000);",
      't.json': {version: 1, files: {'a.test.js': 1e6, 'other.test.js': 7}},
    },
    {config: {transform: {}}, abort: {hangTimeout: 1000}},
  );
  await made.jest();
  await made.cli(['report', '--timings', 't.json']);
  const {report} = made
    .lines(`${made.runFolder()}/run.jsonl`)
    .map(JSON.parse)
    .find(({type}) => type === 'file');

  expect(JSON.parse(made.read('t.json')).files).toEqual({
    'a.test.js': report.ms.load + report.tests[0].duration,
    'other.test.js': 7,
  });
});

describe('a failure', () => {
  let made;
  beforeAll(async () => {
    made = project(
      {
        'a.test.ts':
          "type Unused = 1;\n\ntest('same', () => { console.log('quiet'); });\ntest('fails', () => { console.log('<loud>'); throw new Error('no |\\nsecond'); });",
        'b.test.ts': "test('same', () => {});",
      },
      {
        config: {
          transform: {'\\.ts$': '@swc/jest'},
          reporters: [['jest-abort/reporter', {junit: 'r.xml', junitClassname: 'file'}]],
        },
      },
    );
    await made.jest(['--shard=1/1'], {env: {GITHUB_STEP_SUMMARY: made.path('shard.md')}});
    await made.cli(['report', '--junit', 'default.xml'], {
      env: {GITHUB_STEP_SUMMARY: made.path('merged.md')},
    });
  });

  test('has its file, line and output in JUnit, under the released names', () => {
    expect(made.read('default.xml')).toMatch(
      /<testcase classname=" same" name=" same" time="[\d.]+" file="a\.test\.ts" line="3"\/>/,
    );
    expect(made.read('default.xml').match(/<system-out>[^<]*/g)).toEqual(['<system-out>&lt;loud&gt;\n']);
  });

  test("is told from a namesake under junitClassname: 'file'", () => {
    expect(
      made
        .read('r.xml')
        .match(/classname="\S+" name="same"/g)
        .sort(),
    ).toEqual(['classname="a_test_ts" name="same"', 'classname="b_test_ts" name="same"']);
  });

  test.each(['shard.md', 'merged.md'])('is listed in the job summary %s', name => {
    const text = made.read(name);

    expect(text).toContain('### Jest: failed, shard 1/1\n');
    expect(text).toContain(
      "- **failed** ` fails ` in ` a.test.ts:4 `\n  - ` Error: no | `\n  - ` npx jest --runTestsByPath a.test.ts -t '^fails$' `\n",
    );
  });
});
