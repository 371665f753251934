// What makes a run faster must not change a result or let one file see another.
const {statSync} = require('node:fs');
const {twins} = require('../support/differential');
const {isRunning, until} = require('../support/process');
const {project, log, SEGFAULT} = require('../support/project');

const config = {transform: {}};
const onLinux = process.platform === 'linux' ? test : test.skip;
const thrice = source => Object.fromEntries(['a', 'b', 'c'].map(name => [`${name}.test.js`, source]));
/** An expression for a list of pids. */
const childrenOf = pid => `require('fs').readdirSync('/proc').filter(pid => {
  try { return require('fs').readFileSync('/proc/' + pid + '/status', 'utf8').includes('PPid:\\t' + ${pid} + '\\n'); }
  catch { return false; }
}).filter(Number)`;

test.each([
  ['on', 1],
  ['off', 3],
])("with speedUps: '%s', a package that three files load is read %i time(s)", async (speedUps, times) => {
  const files = {
    'count.js': `const fs = require('fs'), {readFileSync} = fs;
if (process.send)
  fs.readFileSync = (path, ...rest) => {
    if (/small.index\\.js$/.test(path)) ${log("'read'")}
    return readFileSync(path, ...rest);
  };`,
    'node_modules/small/index.js': 'exports.value = 1;',
    ...thrice("require('small'); test('it', () => {});"),
  };
  const subject = project(files, {config, abort: {speedUps}});
  // A source is kept only once it is two seconds old.
  await until(() => Date.now() - statSync(subject.path('node_modules/small/index.js')).ctimeMs > 2100);
  await subject.jest(['--runInBand'], {nodeArgs: ['--require', './count.js']});

  expect(subject.lines('log')).toHaveLength(times);
});

describe('a package that a worker has loaded before', () => {
  const files = {
    'node_modules/counter/index.js': `let count = 0;
const tag = strings => strings;
exports.next = () => ++count;
exports.list = () => [];
exports.strings = () => tag\`text\`;
exports.fail = () => { throw new Error('from the package'); };
exports.importer = new Function('name', 'return imp' + 'ort(name)');`,
    'node_modules/broken/index.js': 'const = 1;',
    ...thrice(`const counter = require('counter');
test('has fresh state', () => expect(counter.next()).toBe(1));
test('makes objects of this realm', () => {
  expect(counter.list()).toBeInstanceOf(Array);
  expect(counter.strings()).toBeInstanceOf(Array);
});
test('keeps its positions', () => {
  let stack;
  try { counter.fail(); } catch (error) { stack = error.stack; }
  expect(stack).toMatch(/counter.index\\.js:6:30\\)/);
});
test('can import', async () => expect(await counter.importer('node:path')).toHaveProperty('join'));
test('is loaded again after resetModules', () => {
  jest.resetModules();
  expect(require('counter').next()).toBe(1);
});
test('still fails to parse', () => expect(() => require('broken')).toThrow(/Unexpected token/));
test('leaves vm usable', () => {
  const vm = require('vm');
  class Sum extends vm.Script { twice() { return 2 * this.runInNewContext(); } }
  expect(new Sum('1 + 2').twice()).toBe(6);
  expect(vm.compileFunction('return a', ['a'])(4)).toBe(4);
});`),
  };

  test('behaves in every file as it does under stock Jest', async () => {
    const {stock, ours} = await twins(files).run(['--runInBand'], {nodeArgs: ['--experimental-vm-modules']});

    expect(ours.verdicts).toEqual(stock.verdicts);
    // On some Nodes, V8 gives a later file the first one's `new Function`, which can then import nothing.
    expect(ours.verdicts.filter(verdict => !/^passed|can import/.test(verdict))).toEqual([]);
    expect(ours.verdicts).toHaveLength(21);
  });

  test('is no leak to --detectLeaks', async () => {
    const light = {...files, ...thrice("require('counter'); test('it', () => {});")};
    const run = await project(light, {config}).jest(['--runInBand', '--detectLeaks']);

    expect(run).toMatchObject({status: 0, verdicts: Array(3).fill('passed: it')});
  });
});

test("a user's AsyncLocalStorage outlives the file that made it", async () => {
  const source = `const hooks = require('async_hooks');
test('sees its store', async () => {
  if (!hooks.probe) {
    const storage = new hooks.AsyncLocalStorage();
    const bound = storage.run('mine', () => hooks.AsyncResource.bind(() => storage.getStore()));
    hooks.probe = bound;
  }
  expect(hooks.probe()).toBe('mine');
});`;
  const run = await project(thrice(source), {config}).jest(['--runInBand']);

  expect(run.verdicts).toEqual(Array(3).fill('passed: sees its store'));
});

test("a promise does not carry circus's stores of earlier files", async () => {
  // Before Node 24, each enabled store puts a symbol on every new promise.
  const source = `test('counts', async () => {
  const symbols = Object.getOwnPropertySymbols(Promise.resolve());
  ${log("symbols.filter(symbol => symbol.description === 'kResourceStore').length")}
});`;
  const ours = project(thrice(source), {config});
  await ours.jest(['--runInBand']);

  const [first, ...later] = ours.lines('log');
  expect(later).toEqual([first, first]);
});

describe('a worker that was started ahead of time', () => {
  test('is not used once globalSetup has changed the environment', async () => {
    const files = {
      'setup.js': "module.exports = () => { process.env.TZ = 'Asia/Tokyo'; };",
      'a.test.js': "test('in Tokyo', () => expect(new Date(0).getHours()).toBe(9));",
    };
    const run = await project(files, {config: {...config, globalSetup: './setup.js'}}).jest([], {
      env: {TZ: 'UTC'},
    });

    expect(run.verdicts).toEqual(['passed: in Tokyo']);
  });

  onLinux.each([
    ['in-band', ['-i']],
    ['in workers', ['-w2', '--workerIdleMemoryLimit=100GB']],
  ])('%s, is used although ts-jest has set its variable since', async (_, flags) => {
    const files = {
      // Jest's process loads a project's transformers after the config, and before the runner.
      'transformer.js': `if (!process.env.JEST_WORKER_ID) {
  process.env.TS_JEST = '1';
  ${log(childrenOf('process.pid'))}
}
exports.process = code => ({code});`,
      'a.test.js': `test('it', () => { ${log('process.pid')} expect(process.env.TS_JEST).toBe('1'); });`,
    };
    const subject = project(files, {config: {transform: {'\\.ts$': './transformer.js'}}});

    expect((await subject.jest(flags)).verdicts).toEqual(['passed: it']);
    const [startedEarly, worker] = subject.lines('log');
    expect(startedEarly.split(',')).toContain(worker);
  });

  const withAbort = options =>
    `module.exports = require('jest-abort/config').withAbort({transform: {}, globalSetup: './setup.js'}, ${options});`;
  onLinux.each([
    ['starts under the preset', {}, {}, 1],
    ['starts under withAbort', {'jest.config.js': withAbort('{}')}, {}, 1],
    ['is prevented by the variable', {}, {JEST_ABORT_SPEED_UPS: 'off'}, 0],
    ["is prevented by withAbort's option", {'jest.config.js': withAbort("{speedUps: 'off'}")}, {}, 0],
  ])('%s', async (_, files, env, spares) => {
    const subject = project(
      {
        'setup.js': `module.exports = () => { ${log(`${childrenOf('process.pid')}.length`)} };`,
        'a.test.js': "test('it', () => {});",
        ...files,
      },
      {config: {...config, globalSetup: './setup.js'}},
    );

    expect((await subject.jest([], {env})).verdicts).toEqual(['passed: it']);
    expect(subject.lines('log')).toEqual([`${spares}`]);
  });

  onLinux('takes the id of the slot that needs it, and none is left behind', async () => {
    const dies = `${log("'worker ' + process.env.JEST_WORKER_ID + ' of ' + process.env.JEST_ABORT_WORKER_COUNT")} ${SEGFAULT}`;
    const subject = project(
      {
        'a.test.js': `test.each([1, 2, 3])('dies %i', () => { ${dies} }); test('last', () => { ${log(`${childrenOf('process.ppid')}.join('\\n')`)} });`,
      },
      {config, abort: {crashRetries: 0, resume: 'remaining'}},
    );
    await subject.jest();

    const lines = subject.lines('log');
    expect(lines.slice(0, 3)).toEqual(Array(3).fill('worker 1 of 1'));
    // The worker that ran the last test, and the spare.
    const pids = lines.slice(3).map(Number);
    expect(pids).toHaveLength(2);
    await until(() => !pids.some(isRunning));
  });
});
