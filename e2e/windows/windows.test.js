const {installTool, tarball, tool} = require('../matrix/support/tools');
const {until} = require('../support/process');
const {Project, summarize} = require('../support/project');
const {finish, node, prepare, runNode} = require('./support/windows');

const JEST = ['../node_modules/jest/bin/jest.js', '--no-watchman'];
const CLI = '../node_modules/jest-abort/packages/cli/dist/bin.js';

let projects = 0;
const project = (files, abort) =>
  new Project(tool('windows', `project ${++projects}`)).write({
    'package.json': {jest: {preset: 'jest-abort', transform: {}, testEnvironmentOptions: {abort}}},
    ...files,
  });

describe('on Windows, or under wine', () => {
  beforeAll(async () => {
    // Jest 30's resolver needs a DLL that wine 8 lacks. Jest 29 also finds a preset in its own way there.
    await installTool('windows', ['jest@29.7', tarball()]);
    prepare();
  });
  afterAll(finish);

  test('each kind of death fails its own test, and says why', async () => {
    const app = project(
      {
        'a.test.js': `test('before', () => expect(1).toMatchSnapshot());
test('exits', () => process.exit(0));
test('aborts', () => process.abort());
test('fills the heap', () => { for (const all = []; ; ) all.push(new Array(1e6).fill(0.5)); });
test('spins', function spin() { for (;;); }, 100);
test('after', () => {});`,
      },
      // On a busy machine, loading a file under wine takes seconds, and must not count as a hang.
      {hangTimeout: 15_000, crashRetries: 0, resume: 'remaining', execArgv: ['--max-old-space-size=128']},
    );
    const {status} = await runNode(app.dir, [...JEST, '--ci=false', '--json', '--outputFile=result.json']);
    const {verdicts, message} = summarize(JSON.parse(app.read('result.json')), app.dir);

    expect(verdicts).toEqual([
      'passed: before',
      'failed: exits',
      'failed: aborts',
      'failed: fills the heap',
      'failed: spins',
      'passed: after',
    ]);
    expect(message('exits')).toMatch(/process\.exit\(0\) was called[^]*\| at .*a\.test\.js:2:/);
    expect(message('aborts')).toContain('abort() was called');
    expect(message('fills the heap')).toContain('ran out of memory');
    expect(message('spins')).toMatch(/The worker hung[^]*spin \(a\.test\.js:5:/);
    expect([status, app.exists('__snapshots__/a.test.js.snap')]).toEqual([1, true]);
  });

  test('a traced retry names the call, in two workers', async () => {
    const app = project({
      'a.test.js': "test('aborts', () => {\n  process.abort();\n});",
      'b.test.js': "test('fine', () => {});",
    });
    const {output} = await runNode(app.dir, [...JEST, '-w2', '--no-cache']);

    expect(output).toMatch(
      /It died during a call to process\.abort\(\)[^]*a\.test\.js:2:[^]*1 failed, 1 passed/,
    );
  });

  test("run passes its arguments on as they are, and continues after Jest's death", async () => {
    const app = project(
      {
        'echo.js': "require('fs').writeFileSync('args', JSON.stringify(process.argv.slice(2)));",
        'a.test.js': "test('dies', () => process.abort()); test('after', () => {});",
      },
      {isolate: 'none'},
    );
    const run = (...args) => runNode(app.dir, [CLI, 'run', '--', node, ...args]);
    const awkward = ['src\\', '-t', 'a b', '%OS%', 'x"y'];
    await run('echo.js', ...awkward);

    expect(JSON.parse(app.read('args'))).toEqual(awkward);
    expect(await run(...JEST)).toMatchObject({
      status: 1,
      output: expect.stringContaining('1 failed, 1 passed in 1 file'),
    });
  });

  test.each([
    ['the run ends', ''],
    ['Jest is killed', "process.kill(process.ppid, 'SIGKILL'); await new Promise(() => {});"],
  ])('a fixture is torn down when %s', async (_, statement) => {
    const app = project(
      {
        'fixture.js':
          "module.exports = {scope: 'run', setup: () => 42, teardown: () => require('fs').writeFileSync(__dirname + '/torn', '')};",
        'a.test.js': `test('uses', async () => { require('fs').writeFileSync('got', String(await require('jest-abort').useFixture('answer'))); ${statement} });`,
      },
      {fixtures: {answer: './fixture.js'}},
    );
    await runNode(app.dir, JEST);
    await until(() => app.exists('torn'));

    expect(app.read('got')).toBe('42');
  });
});
