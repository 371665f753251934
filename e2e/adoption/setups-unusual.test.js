// Setups in which workers cannot be used as usual, and awkward paths.
const {once} = require('node:events');
const fs = require('node:fs');
const {pathToFileURL} = require('node:url');
const WebSocket = require('ws');
const {start} = require('../support/process');
const {project, installed, node, SEGFAULT} = require('../support/project');

const crashing = name => `test('${name} first', () => {});
test('${name} middle', () => { ${SEGFAULT} });
test('${name} last', () => {});`;
const verdictsOf = name => [`passed: ${name} first`, `failed: ${name} middle`, `passed: ${name} last`];
const quick = {abort: {crashRetries: 0}, config: {transform: {}}};
const notices = ({stderr}) => stderr.match(/^jest-abort: .*/gm);

test('workerThreads falls back to processes, with one notice', async () => {
  const files = {'a.test.js': crashing('a'), 'b.test.js': "test('b', () => {});"};
  const run = await project(files, quick).jest(['--workerThreads', '--maxWorkers=2']);

  expect(run.verdicts).toEqual([...verdictsOf('a'), 'passed: b']);
  expect(notices(run)).toEqual([expect.stringContaining('workerThreads is ignored')]);
});

test('under --inspect-brk, a breakpoint and a debugger statement in a test are hit', async () => {
  const root = project(
    {
      'a.test.js': `test('stops', () => {
        let step = 'at the breakpoint';
        step = 'at the statement';
        debugger;
      });`,
    },
    quick,
  );
  const jest = root.startJest(['--runInBand', '--testTimeout=170000'], {
    nodeArgs: ['--inspect-brk=127.0.0.1:0'],
  });
  const [address] = await jest.waitFor(/ws:\/\/127\.0\.0\.1:\d+\/[\w-]{36}/);
  const socket = new WebSocket(address);
  await once(socket, 'open');

  let id = 0;
  const send = (method, params) => socket.send(JSON.stringify({id: ++id, method, params}));
  const steps = [];
  socket.on('message', data => {
    const {method, params, result} = JSON.parse(data);
    if (result?.result?.type === 'string') steps.push(result.result.value);
    if (method !== 'Debugger.paused') return;
    send('Debugger.evaluateOnCallFrame', {callFrameId: params.callFrames[0].callFrameId, expression: 'step'});
    send('Debugger.resume');
  });
  send('Debugger.enable');
  send('Debugger.setBreakpointByUrl', {url: pathToFileURL(root.path('a.test.js')).href, lineNumber: 2});
  send('Runtime.runIfWaitingForDebugger');
  await jest.waitFor(/Waiting for the debugger to disconnect/);
  socket.close();

  expect((await jest.done).status).toBe(0);
  expect(steps).toEqual(['at the breakpoint', 'at the statement']);
});

test.each([
  ['28.1.3', {}],
  ['29.3.1', {preset: undefined, runner: 'jest-abort/runner'}],
  ['31.0.0', {preset: undefined, testEnvironment: 'jest-abort/environment'}],
])('Jest %s is refused, with the versions that work', async (version, config) => {
  const files = {
    'pretend.js': `require('@jest/core/package.json').version = '${version}';`,
    'a.test.js': "test('a', () => {});",
  };
  const run = await project(files, {config: {...config, transform: {}}}).jest([], {
    nodeArgs: ['--require=./pretend.js'],
  });

  expect(run.stderr).toContain(`Jest ${version} is not supported. Use Jest 29 (29.4 or later) or Jest 30`);
  expect(run.stderr).not.toMatch(/^\s+at .*jest-abort/m);
  expect(run.verdicts).toEqual([]);
  expect(run.status).toBe(1);
});

describe('a testRunner that is not jest-circus', () => {
  let run;
  beforeAll(async () => {
    const files = {
      'framework.js': `module.exports = async (globalConfig, config, environment, runtime, testFilePath) => {
        runtime.requireModule(testFilePath);
        const verdict = {title: 'loads', fullName: 'loads', status: 'passed', ancestorTitles: [], failureMessages: []};
        const empty = require('@jest/test-result').createEmptyTestResult();
        return {...empty, testFilePath, numPassingTests: 1, testResults: [verdict]};
      };`,
      'delegate.js': "module.exports = (...all) => require('jest-circus/runner')(...all);",
      'other/dies.test.js': SEGFAULT,
      'other/loads.test.js': '',
      'delegating/a.test.js': crashing('a'),
    };
    const using = (folder, testRunner) => ({
      runner: 'jest-abort/runner',
      testRunner,
      testMatch: [`<rootDir>/${folder}/*`],
      testEnvironmentOptions: {abort: quick.abort},
      transform: {},
    });
    const projects = [using('other', './framework.js'), using('delegating', './delegate.js')];
    run = await project(files, {config: {preset: undefined, projects}}).jest();
  });
  const verdictsIn = path => run.tests.filter(({file}) => file.startsWith(path)).map(({status}) => status);

  test('is named in a notice', () => {
    expect(notices(run)).toContainEqual(expect.stringMatching(/needs jest-circus.*framework\.js/));
  });

  test('has a crash fail that file alone', () => {
    expect(verdictsIn('other/dies')).toEqual(['failed']);
    expect(verdictsIn('other/loads')).toEqual(['passed']);
    expect(run.tests.find(({file}) => file === 'other/dies.test.js').failureMessages[0]).toContain('SIGSEGV');
  });

  test('still names the test if it calls jest-circus', () => {
    expect(verdictsIn('delegating/')).toEqual(['passed', 'failed', 'passed']);
  });
});

describe('paths with spaces, accents and symlinks', () => {
  const file = "süß tests/l'été (1) [x].test.js";
  let root, run;
  beforeAll(async () => {
    root = project(
      {[file]: crashing('é')},
      {name: 'mon café', abort: {crashRetries: 0, dir: 'état des tests'}},
    );
    // As `npm link` leaves it: the package's real place is outside any node_modules, so Jest transforms it.
    const linked = `${root.dir} ünï/jest abort`;
    fs.cpSync(installed('jest-abort'), linked, {recursive: true});
    fs.mkdirSync(root.path('node_modules'));
    fs.symlinkSync(linked, root.path('node_modules/jest-abort'));
    fs.symlinkSync(root.dir, `${root.dir} link`);
    run = await root.jest([`--rootDir=${root.dir} link`]);
  });

  test('give the same verdicts and locations', () => {
    expect(run.verdicts).toEqual(verdictsOf('é'));
    expect(run.message('é middle')).toContain(`(${file}:2,`);
    expect(run.stderr).toContain("> 2 | test('é middle'");
    expect(root.crashes(`${root.runFolder('état des tests')}/crashes.jsonl`)).toMatchObject([{file}]);
  });

  test('are quoted in the command that runs just the crashed test', async () => {
    const [, args] = /Run just this: npx jest (.*)/.exec(run.message('é middle'));
    const command = `"$0" "$1" --no-watchman ${args}`;
    const again = await start('sh', ['-c', command, node, installed('jest/bin/jest.js')], {cwd: root.dir})
      .done;

    expect(again.stderr).toMatch(/Tests: +1 failed, 2 skipped, 3 total/);
  });
});
