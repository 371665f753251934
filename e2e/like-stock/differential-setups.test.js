// Without a crash, Jest's other flags and extension points also work as under stock Jest.
const {execFileSync} = require('node:child_process');
const {testEqual, twins} = require('../support/differential');
const {log} = require('../support/project');

const passing = `test('passes', () => {});`;
const failing = `test('fails', () => { expect(1).toBe(2); });`;
const started = ({events}) => events.filter(({event}) => event === 'file-start').map(({file}) => file);

describe('globalSetup, globalTeardown, a custom resolver, sequencer and runtime, and --forceExit', () => {
  let runs;
  beforeAll(async () => {
    const file = name => `test('${name}', () => {
  ${log(`['${name}', require('alias'), require('from-runtime'), process.env.FROM_SETUP, fromSetupFile].join()`)}
});`;
    const files = {
      'a.test.js': `${file('a')} test('leaves a handle', () => { require('timers').setInterval(() => {}, 1e6); });`,
      'b.test.js': file('b'),
      'target.js': `module.exports = 'resolved';`,
      'setup.js': `module.exports = () => { process.env.FROM_SETUP = 'env'; ${log("'setup'")} };`,
      'teardown.js': `module.exports = () => { ${log("'teardown'")} };`,
      'setup-file.js': `globalThis.fromSetupFile = 'global';`,
      'resolver.js': `module.exports = (name, options) =>
  name === 'alias' ? __dirname + '/target.js' : options.defaultResolver(name, options);`,
      'runtime.js': `module.exports = class extends require('jest-runtime').default {
  requireModuleOrMock(from, name) { return name === 'from-runtime' ? 'runtime' : super.requireModuleOrMock(from, name); }
};`,
      'sequencer.js': `module.exports = class extends require('@jest/test-sequencer').default {
  sort(tests) { return [...tests].sort((a, b) => (a.path < b.path ? 1 : -1)); }
};`,
    };
    const config = {
      globalSetup: './setup.js',
      globalTeardown: './teardown.js',
      setupFiles: ['./setup-file.js'],
      resolver: './resolver.js',
      runtime: './runtime.js',
    };
    runs = await twins(files, {config}).run(['-i', '--forceExit']);
  });

  testEqual(() => runs);

  test('each of them took effect', () => {
    expect(runs.ours.status).toBe(0);
    expect(runs.ours.files.log).toBe(
      'setup\nb,resolved,runtime,env,global\na,resolved,runtime,env,global\nteardown\n',
    );
  });
});

describe('--bail, then --onlyFailures', () => {
  let bailed, again;
  beforeAll(async () => {
    const pair = twins({
      'a.test.js': passing,
      'b.test.js': failing,
      'c.test.js': failing,
      'd.test.js': passing,
    });
    bailed = await pair.run(['-i', '--bail']);
    await pair.run(['-i']);
    again = await pair.run(['-i', '--onlyFailures']);
  });

  describe('--bail', () => testEqual(() => bailed));
  describe('--onlyFailures', () => testEqual(() => again));

  test('each left files out', () => {
    expect(started(bailed.ours)).toEqual(['a.test.js', 'b.test.js']);
    expect(started(again.ours)).toEqual(['b.test.js', 'c.test.js']);
  });
});

describe('--onlyChanged with coverage', () => {
  let runs;
  beforeAll(async () => {
    const pair = twins({
      '.gitignore': 'node_modules',
      'changed.js': 'exports.value = 1;',
      'unchanged.js': 'exports.value = 1;',
      'a.test.js': `require('./changed'); require('./unchanged'); ${passing}`,
      'b.test.js': `require('./unchanged'); ${passing}`,
    });
    const settings = ['user.name=test', 'user.email=test@example.com', 'commit.gpgsign=false'];
    for (const {dir} of pair.sides) {
      for (const args of [['init'], ['add', '.'], ['commit', '--no-verify', '--message=start']])
        execFileSync('git', [...settings.flatMap(one => ['-c', one]), ...args], {cwd: dir, stdio: 'pipe'});
    }
    pair.write({'changed.js': 'exports.value = 2;'});
    runs = await pair.run(['--onlyChanged', '--coverage', '--coverageReporters=text']);
  });

  testEqual(() => runs);

  test('only what changed is run and measured', () => {
    expect(started(runs.ours)).toEqual(['a.test.js']);
    expect(Object.keys(runs.ours.json.coverageMap)).toEqual(['<root>/changed.js']);
  });
});
