// A two-package workspace with a little of everything that can go wrong, for a package manager to install.
const fs = require('node:fs');
const {project, summarize} = require('../../support/project');
const {start} = require('../../support/process');
const {tool, withNode} = require('./tools');

const native = {
  'package.json': {
    name: 'native',
    scripts: {test: 'jest'},
    jest: {preset: 'jest-abort', displayName: 'native', testEnvironmentOptions: {abort: {crashRetries: 0}}},
  },
  'math.js': `exports.before = () => 1;
exports.after = () => 2;
exports.never = () => 3;`,
  'crash.test.js': `const math = require('./math');
test('first', () => { console.log('from first'); expect(math.before()).toMatchSnapshot(); });
test('middle', () => { console.log('last words'); require('../../faults').segfault(); });
test('last', () => { expect(math.after()).toMatchInlineSnapshot(); });`,
  'values.test.js': `test('versions', () => console.log('Node ' + process.version + ', Jest ' + require('jest/package.json').version));
test('BigInt', () => expect(1n).toBe(2n));
test('cycle', () => { const a = {}; a.a = a; expect(a).toEqual({}); });`,
};

const plain = {
  'package.json': {
    name: 'plain',
    jest: {
      displayName: 'plain',
      transform: {},
      testEnvironmentOptions: {abort: {crashRetries: 0, execArgv: ['--max-old-space-size=96']}},
    },
  },
  'kinds.test.js': `test('exits', () => process.exit(0));
describe('block', () => {
  beforeAll(() => require('../../faults').abort());
  test('under the hook', () => {});
});
test('fills the heap', () => { for (const all = []; ; ) all.push(new Array(1e6).fill(0.5)); });
test('survivor', () => {});`,
};

const under = (folder, files) => Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]);

/** `command` runs a program that the root package depends on, as in `['pnpm', 'exec']`. */
function workspace({devDependencies, command, files, env}) {
  const declaring = ({'package.json': manifest, ...rest}) => ({
    'package.json': {...manifest, version: '1.0.0', private: true, devDependencies},
    ...rest,
  });
  const sources = Object.fromEntries([
    ...under('packages/native', declaring(native)),
    ...under('packages/plain', declaring(plain)),
  ]);
  const root = project(
    {
      'package.json': {private: true, workspaces: ['packages/*'], devDependencies},
      'jest.config.js':
        "module.exports = require('jest-abort/config').withAbort({projects: ['<rootDir>/packages/*']});",
      ...sources,
      ...files,
    },
    {name: 'my café'},
  );
  fs.cpSync(tool('faults'), root.path('faults'), {recursive: true});

  root.exec = (args, {node, cwd = '.', env: more} = {}) => {
    const [program, ...rest] = [...command, ...args];
    return start(program, rest, {cwd: root.path(cwd), env: {...withNode(node), ...env, ...more}}).done;
  };
  root.jest = async (args, options) => {
    // Each run starts with no snapshot written.
    root.write({'packages/native/crash.test.js': native['crash.test.js']});
    for (const left of ['packages/native/__snapshots__', 'result.json'])
      fs.rmSync(root.path(left), {recursive: true, force: true});
    const reports = ['--json', `--outputFile=${root.path('result.json')}`];
    const common = ['--no-watchman', '--ci=false', `--cacheDirectory=${root.dir}-cache`];
    const ended = await root.exec(['jest', ...common, ...reports, ...args], options);
    if (!root.exists('result.json')) throw new Error(`Jest wrote no result:\n${ended.output}`);
    return {...ended, ...summarize(JSON.parse(root.read('result.json')), root.dir)};
  };
  return root;
}

module.exports = {workspace};
