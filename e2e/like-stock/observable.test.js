// All that a test, an environment and a reporter can see of their process is as under stock Jest, in both its modes.
const {spawnSync} = require('node:child_process');
const {MODES, testEqual, twins} = require('../support/differential');
const {start} = require('../support/process');
const {installed, node} = require('../support/project');

const OBSERVE = `const {execFileSync} = require('child_process');
const {inspect} = require('util');
const vm = require('vm');
const real = vm.runInThisContext('process');
module.exports = (name, more) => {
  const seen = {
    variables: Object.keys(process.env).filter(name => !name.startsWith('JEST_ABORT_')).sort(),
    colour: process.env.FORCE_COLOR,
    childPrints: execFileSync(process.execPath, ['-e', 'console.log(1)'], {encoding: 'utf8'}),
    channel: [typeof process.send, process.connected, typeof process.disconnect],
    script: require('path').basename(process.argv[1]),
    flags: process.argv.slice(2).filter(flag => !flag.startsWith('--outputFile')),
    execArgv: process.execArgv,
    title: process.title,
    umask: real.umask(),
    terminals: [0, 1, 2].map(require('tty').isatty),
    streams: [process.stdout, process.stderr].map(({isTTY, columns}) => [isTTY, columns]),
    vm: [new vm.Script('1').constructor === vm.Script, require('util').types.isProxy(vm.Script), vm.compileFunction.name],
    globals: Object.getOwnPropertyNames(globalThis).sort(),
    ...more,
  };
  require('fs').writeFileSync(name + '.seen', inspect(seen, {depth: 8, maxArrayLength: null}));
};`;

const FILES = {
  'observe.js': OBSERVE,
  'environment.js': `module.exports = class extends require('jest-environment-node').default {
  constructor(config, context) {
    super(config, context);
    const {globals, testEnvironmentOptions} = config.projectConfig;
    this.global.fromEnvironment = require('util').inspect([globals, testEnvironmentOptions, Object.isFrozen(config.globalConfig)]);
  }
};`,
  'setup.js': `module.exports = () => { process.umask(0o027); process.env.FROM_SETUP = '1'; };`,
  'a.test.js': `test('a', () => require('./observe')('a', {fromEnvironment, MOST}));`,
  'b.test.js': `test('b', () => require('./observe')('b'));
test('fails', () => { throw Object.assign(new TypeError('outer', {cause: new Error('inner')}), {code: 7}); });`,
  'details.js': `module.exports = class {
  onTestFileResult(_, {testResults}) {
    for (const [detail] of testResults.map(test => test.failureDetails).filter(list => list.length > 0))
      require('fs').writeFileSync('details.seen', JSON.stringify([detail.message, detail.code, detail.cause?.message]));
  }
};`,
};
const CONFIG = `{
  testEnvironment: './environment.js',
  globalSetup: './setup.js',
  globals: {MOST: Infinity, WHEN: new Date(0), LIKE: /a+/i, NOTHING: undefined},
  reporters: [...base.reporters, '<rootDir>/details.js'],
}`;

describe.each(MODES)('$mode', ({flags, parallel}) => {
  let runs;
  beforeAll(async () => {
    runs = await twins(FILES, {source: CONFIG}).run([...flags, '--colors'], {
      parallel,
      nodeArgs: ['--stack-size=900'],
    });
  });

  testEqual(() => runs, parallel ? ['status', 'json', 'events', 'files'] : undefined);

  test("it is that mode's view", () => {
    const {files} = runs.ours;
    expect(files['a.seen']).toContain(parallel ? 'MOST: null' : 'MOST: Infinity');
    expect(files['a.seen']).toContain(parallel ? "colour: '1'" : 'colour: undefined');
    expect(files['a.seen']).toContain(`umask: ${0o027}`);
    expect(files['details.seen']).toBe(parallel ? '[null,7,null]' : '["outer",7,"inner"]');
  });

  test('a test may close the channel', async () => {
    const file = `test('closes', () => { if (process.connected) process.disconnect(); }); test('goes on', () => {});`;
    const run = await twins({'a.test.js': file, 'b.test.js': file}).sides[1].jest(flags);

    expect([run.status, run.json.numPassedTests]).toEqual([0, 4]);
  });
});

test.each(['', 'typed in'])('in-band, a test reads %j from standard input', async input => {
  const file = `test('reads', () => expect(require('fs').readFileSync(0, 'utf8')).toBe('${input}'));`;
  const {stock, ours} = await twins({'a.test.js': file}).run([], {input});

  expect([stock.status, ours.status]).toEqual([0, 0]);
});

const hasScript = spawnSync('script', ['--version'], {encoding: 'utf8'}).stdout?.includes('util-linux');

(hasScript ? test : test.skip)('in-band on a terminal, a test sees that terminal', async () => {
  const {sides} = twins({'observe.js': OBSERVE, 'a.test.js': `test('a', () => require('./observe')('a'));`});
  const command = `stty columns 97; '${node}' '${installed('jest/bin/jest.js')}' --no-watchman`;
  await Promise.all(sides.map(({dir}) => start('script', ['-qec', command, '/dev/null'], {cwd: dir}).done));
  const [stock, ours] = sides.map(side => side.read('a.seen').replace(/variables: \[[^\]]*/, ''));

  expect(ours).toBe(stock);
  expect(ours).toContain('[ true, 97 ]');
});

test('in-band, variables pass between tests and reporters, and a file waits for its reporters', async () => {
  const {stock, ours} = await twins(
    {
      'reporter.js': `module.exports = class {
  async onTestFileStart({path}) {
    await new Promise(resolve => setTimeout(resolve, 200));
    process.env.READY = path;
  }
  onRunComplete() { require('fs').writeFileSync('log', String(process.env.FROM_TEST)); }
};`,
      'a.test.js': `test('a', () => expect(process.env.READY).toBe(__filename));`,
      'b.test.js': `test('b', () => {
  expect(process.env.READY).toBe(__filename);
  require('vm').runInThisContext('process').env.FROM_TEST = 'b';
});`,
    },
    {config: {reporters: ['<rootDir>/reporter.js']}},
  ).run(['-i']);

  expect([stock.status, ours.status]).toEqual([0, 0]);
  expect([stock.files.log, ours.files.log]).toEqual(['b', 'b']);
});

test('in workers, a slow reporter holds up no file', async () => {
  const files = Object.fromEntries(
    [...'abcdef'].map(name => [`${name}.test.js`, `test('${name}', () => {});`]),
  );
  // It takes no result until it has been offered all six.
  const reporter = `module.exports = class {
  waiting = [];
  onTestResult() {
    return new Promise(go => this.waiting.push(go) === 6 && this.waiting.forEach(one => one()));
  }
};`;
  const pair = twins({...files, 'reporter.js': reporter}, {config: {reporters: ['<rootDir>/reporter.js']}});
  const {stock, ours} = await pair.run(['-w2', '--no-cache']);

  expect([stock.json.numPassedTests, ours.json.numPassedTests]).toEqual([6, 6]);
});

test("in-band, a setup file's error keeps its cause", async () => {
  const files = {'setup.js': `throw new Error('outer', {cause: new Error('inner')});`, 'a.test.js': ''};
  const {stock, ours} = await twins(files, {config: {setupFiles: ['./setup.js']}}).run();

  expect(ours.events).toEqual(stock.events);
  expect(JSON.stringify(ours.events)).toContain('inner');
});
