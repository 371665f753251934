// Which of the stored runs `report` takes when it is not told.
const {until} = require('../support/process');
const {Project, project} = require('../support/project');
const {IN_ORDER, reportOf, sign} = require('../support/stored');

const passing = name => `test('${name}', () => {});`;
const failing = name => `test('${name}', () => { throw new Error('red'); });`;

describe('in a workspace', () => {
  const manifest = name => ({name, jest: {preset: 'jest-abort', transform: {}}});
  let root;
  const runIn = (name, args) => new Project(root.path(`packages/${name}`)).startJest(args).done;
  beforeAll(async () => {
    root = project({
      'jest.config.js': `module.exports = require('jest-abort/config').withAbort({projects: ['<rootDir>/packages/*']});`,
      'packages/first/package.json': manifest('first'),
      'packages/first/a.test.js': failing('of first'),
      'packages/last/package.json': manifest('last'),
      'packages/last/a.test.js': passing('of last'),
    });
    for (const name of ['first', 'last', 'last']) await runIn(name);
  });

  test('the latest run of each package is reported, with when it began', async () => {
    const report = await reportOf(root);

    expect(report.verdicts).toEqual(['failed: of first', 'passed: of last']);
    expect(report.stderr.match(/^The run of \w+ began at \d{4}-\S+Z, .* ago\.$/gm)).toHaveLength(2);
  });

  test("a later run of the same files from the root replaces the packages' own", async () => {
    root.write({'packages/first/a.test.js': passing('of first')});
    await root.jest();

    expect((await reportOf(root)).verdicts).toEqual(['passed: of first', 'passed: of last']);
  });
});

test('runs that overlapped in one folder are reported together, until a later one', async () => {
  const dir = project(
    {
      'slow.test.js': `test('slow', async () => {
        ${sign('pid')}
        while (!require('fs').existsSync(__dirname + '/go')) await new Promise(ok => setTimeout(ok, 25));
        throw new Error('red');
      });`,
      'quick.test.js': passing('quick'),
    },
    {config: IN_ORDER},
  );
  const slow = dir.startJest(['slow']);
  await until(() => dir.exists('pid'));
  await dir.jest(['quick']);
  dir.write({go: ''});
  await slow.done;
  expect((await reportOf(dir)).verdicts).toEqual(['passed: quick', 'failed: slow']);

  await dir.jest(['quick']);
  expect((await reportOf(dir)).verdicts).toEqual(['passed: quick']);
});

test.each([
  ['GitHub', id => ({GITHUB_RUN_ID: id, GITHUB_JOB: 'test'})],
  ['a re-run Bitbucket step', id => ({BITBUCKET_STEP_UUID: '{same}', BITBUCKET_STEP_RUN_NUMBER: id})],
])("another CI job's run is used only when its folder is named: %s", async (_, variables) => {
  const job = id => ({env: variables(id)});
  const dir = project({'a.test.js': passing('passes')}, {config: IN_ORDER});
  await dir.jest([], job('1'));

  for (const command of ['report', 'status', 'diagnose'])
    expect(await dir.cli([command], job('2'))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/only runs that another CI job made, the latest of which began at \d{4}/),
    });
  for (const [args, where] of [
    [[], job('1')],
    [[], {}],
    [['.'], job('2')],
  ])
    expect((await dir.cli(['report', ...args], where)).stdout).toContain('1 passed');
});
