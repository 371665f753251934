// "Run just this" is pasted into a shell, in the folder where the first command was typed.
const fs = require('node:fs');
const {execFileSync} = require('node:child_process');
const {delimiter, dirname} = require('node:path');
const {start} = require('../support/process');
const {project, installed, node, SEGFAULT} = require('../support/project');

const JEST = installed('jest/bin/jest.js');
const TESTS = `test('dies', () => { ${SEGFAULT} }); test('other', () => {});`;
const ESM = `import {createRequire} from 'node:module'; const require = createRequire(import.meta.url); ${TESTS}`;
const config = (before = '', more = '') =>
  `${before} module.exports = {preset: 'jest-abort', rootDir: __dirname, transform: {}, ${more}};`;

function shell(app, command) {
  fs.mkdirSync(app.path('node_modules/.bin'), {recursive: true});
  if (!app.exists('node_modules/.bin/jest')) fs.symlinkSync(JEST, app.path('node_modules/.bin/jest'));
  const env = {
    PATH: [dirname(node), process.env.PATH].join(delimiter),
    JEST_ABORT_RETRIES: '0',
    npm_config_offline: 'true',
  };
  return start('sh', ['-c', command], {cwd: app.dir, env}).done;
}
const printed = ({output}) => /Run just this: (.*)/.exec(output)?.[1];

const WORKSPACE = {
  'package.json': {private: true, workspaces: ['packages/*']},
  'packages/a/package.json': {
    name: 'a',
    scripts: {test: 'jest'},
    jest: {preset: 'jest-abort', transform: {}, rootDir: 'src'},
  },
  'packages/a/src/a.test.js': TESTS,
};
const MODULE = {'jest.config.js': config('', "testMatch: ['**/*.mjs']"), 'a.test.mjs': ESM};

test.each([
  ['npm test --workspaces', WORKSPACE],
  [`node --experimental-vm-modules ${JEST}`, MODULE],
  ['NODE_OPTIONS=--experimental-vm-modules node_modules/.bin/jest', MODULE],
  [
    'node_modules/.bin/jest # whose config leaves',
    {'jest.config.js': config("process.chdir('/');"), 'a.test.js': TESTS},
  ],
  [
    'node_modules/.bin/jest # whose setup leaves',
    {
      'jest.config.js': config('', "globalSetup: './setup.js'"),
      'setup.js': "module.exports = () => process.chdir('/');",
      'a.test.js': TESTS,
    },
  ],
])('after %s', async (typed, files) => {
  const app = project(files);
  const again = await shell(app, printed(await shell(app, typed)));

  expect(again.output).toMatch(/SIGSEGV[^]*Tests: +1 failed, 1 skipped, 2 total/);
});

test('a config in memory gives no command, unless the option says how it starts', async () => {
  const app = project({
    'tool.js':
      "require('jest').run(['--config', JSON.stringify({preset: 'jest-abort', transform: {}}), ...process.argv.slice(2)]);",
    'a.test.js': TESTS,
  });
  const [unknown, known] = [
    await shell(app, 'node tool.js'),
    await shell(app, "JEST_ABORT_COMMAND_PREFIX='node tool.js' node tool.js"),
  ];

  expect([unknown.status, printed(unknown)]).toEqual([1, undefined]);
  expect((await shell(app, printed(known))).output).toMatch(/Tests: +1 failed, 1 skipped/);
});

test("the commands find a package's run from the workspace's root, and git does not list it", async () => {
  const app = project({...WORKSPACE, '.gitignore': '/node_modules'});
  await shell(app, 'npm test --workspaces');
  const [report, status, diagnose] = await Promise.all(
    [['report'], ['status'], ['diagnose', '--max-runs', '4']].map(args => app.cli(args)),
  );
  const git = (...args) => execFileSync('git', args, {cwd: app.dir, encoding: 'utf8', stdio: 'pipe'});
  git('init');

  expect(report.stdout).toContain('1 failed, 1 passed');
  expect(status.stdout).toContain('"dies" in a.test.js');
  expect(diagnose.stdout).toMatch(/"dies" in a\.test\.js[^]*To reproduce: \(cd packages\/a /);
  expect(git('status', '--porcelain', '--untracked-files=all')).not.toContain('node_modules');
});

test.each([undefined, 'jest-abort/sequencer'])(
  'with sequencer %s, a shard without files is not missing, but one with a file is',
  async testSequencer => {
    const app = project(
      {'a.test.js': "test('a', () => {});", 'b.test.js': "test('b', () => {});"},
      {config: {transform: {}, testSequencer}},
    );
    await Promise.all(
      [1, 2, 3].map(n =>
        app.jest([`--shard=${n}/3`, '--passWithNoTests'], {env: {JEST_ABORT_DIR: `shard${n}`}}),
      ),
    );

    expect(await app.cli(['report', 'shard1', 'shard2', 'shard3'])).toMatchObject({
      stdout: expect.stringMatching(/ ago\.\n2 passed in 2 files\n$/),
      stderr: '',
    });
    expect((await app.cli(['report', 'shard1'])).stderr).toBe('jest-abort: shard 2/3 is missing.\n');
  },
);
