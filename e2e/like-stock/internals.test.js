// What each file under internals/ relies on. Most do without it in silence, so only this shows that it has moved.
const fs = require('node:fs');
const {createRequire} = require('node:module');
const {dirname, join} = require('node:path');
const {start} = require('../support/process');
const {installed, jestSince, node} = require('../support/project');

const packages = join(__dirname, '../../packages');

/** All the built code of a package, found through the packages before it. */
function codeOf(...chain) {
  const main = ['@jest/core', ...chain].reduce(
    (from, name) => createRequire(from).resolve(name),
    fs.realpathSync(installed('jest/package.json')),
  );
  const files = fs.readdirSync(dirname(main), {recursive: true}).filter(name => name.endsWith('.js'));
  return files.map(name => `${name}\n${fs.readFileSync(join(dirname(main), name), 'utf8')}`).join('\n');
}

const since = (release, newer, older) => (jestSince(release) ? newer : older);
const circus = () => codeOf('jest-config', 'jest-circus');
const SNAPSHOT_FIELDS =
  'counters dirty inlineSnapshots snapshotData snapshotPath uncheckedKeys updateSnapshot';
const snapshotState = () => [
  codeOf('jest-snapshot'),
  SNAPSHOT_FIELDS.split(' ').map(name => `this._${name}`),
];

const IN_JEST = {
  'core/jest-packages': () => [codeOf('jest-runner'), ['testWorker.js\n']],
  'core/jest-paths': () => [codeOf('jest-runner', 'jest-worker'), ['processChild.js\n']],
  'core/jest-stages': () => [
    codeOf(),
    since(
      '29.7',
      ['runCLI', 'globalSetup', 'scheduleAndRun', 'globalTeardown', 'processResults'].flatMap(stage => [
        `'jest/${stage}:start'`,
        `'jest/${stage}:end'`,
      ]),
      [/^(?![^]*'jest\/runCLI:start')/],
    ),
  ],
  'core/reporter-errors': () => [
    codeOf('@jest/reporters'),
    ['  _setError(error)', 'this._setError(new Error('],
  ],
  'core/watcher': () => [codeOf('jest-haste-map'), ["this.emit('change', ", 'eventsQueue']],
  'runner/test-search': () => [
    codeOf(),
    ['async getTestPaths(globalConfig', 'source.getTestPaths(globalConfig', 'this._context = context'],
  ],
  'core/snapshot-state': snapshotState,
  'core/stock-runner': () => [codeOf('jest-runner'), ['options.serial', "process.env.JEST_WORKER_ID = '1'"]],
  'environment/circus-retries': () => [circus(), ["Symbol.for('RETRY_TIMES')"]],
  'environment/savings/circus-store': () => [
    circus(),
    since('30.0', ['currentConcurrentTestName', 'AsyncLocalStorage'], ['run_start']),
  ],
  'environment/circus-swap': () => [
    codeOf('jest-runner'),
    ['requireAndTranspileModule(', 'projectConfig.testRunner'],
  ],
  'environment/console-buffer': () => [codeOf('@jest/console'), ['this._buffer']],
  'environment/savings/jest-objects': () => [
    codeOf('jest-runtime'),
    since(
      '30.4',
      ['this.jestGlobals.jestObjectFor(filename)', '  getEntries()'],
      ['this._createJestObjectFor(filename)', 'this._fileTransforms.set(filename'],
    ),
  ],
  'environment/savings/module-ids': () => [
    codeOf('jest-resolve'),
    since(
      '30.5',
      // Left alone: this key depends on the file's virtual mocks.
      ['this._getModuleIDCacheKey(virtualMocks,'],
      [
        'const key = from + path().delimiter + moduleName + stringifiedOptions;',
        /^(?![^]*_moduleIDCache\.(?:clear|delete))[^]*_moduleIDCache\.set/,
      ],
    ),
  ],
  'environment/savings/resolution-cache': () => [
    codeOf('jest-runtime') + codeOf('jest-resolve'),
    [
      'this.cjsConditions =',
      /^(?![^]*_moduleNameCache\.(?:clear|delete))[^]*_moduleNameCache\.set/,
      ...since('30.4', ['this._resolution =', '  resolveCjs(from, to)'], ['  _resolveCjsModule(from, to)']),
    ],
  ],
  'environment/savings/source-cache': () => [
    codeOf('jest-runtime'),
    ['  readFile(filename)', ...since('30.4', ['this.fileCache =', 'this.strings ='], ['this._cacheFS'])],
  ],
  'environment/snapshot-capture': snapshotState,
  'environment/stopwatch': () => [
    circus(),
    [/\{\s+setTimeout,\s+clearTimeout\s+\} = globalThis|\{setTimeout, clearTimeout\} = globalThis/],
  ],
  'environment/test-worker': () => [
    codeOf('jest-runner'),
    ['exports.setup =', 'exports.worker =', 'serializableResolvers'],
  ],
  'runner/fork': () => [codeOf('jest-runner', 'jest-worker'), ["child.on('exit'", "child.on('disconnect'"]],
  'runner/raw-bytes': () => [
    codeOf('@jest/reporters'),
    [
      'this._out = process.stdout.write.bind(process.stdout);',
      'this._err = process.stderr.write.bind(process.stderr);',
      /stream\.write = chunk => \{\s+buffer\.push\(chunk\);/,
      "const string = buffer.join('');",
    ],
  ],
  'runner/status-timer': () => [codeOf('@jest/reporters'), ['this._emitScheduled = false;', '}, 100);']],
};

const IN_NODE = {
  'environment/node/addon-loads': "String(require.extensions['.node']).includes('process.dlopen(')",
  'environment/node/blocking-calls': `let seen; const binding = process.binding('spawn_sync'), {spawn} = binding;
    binding.spawn = options => spawn((seen = options)); require('child_process').execSync('true'); seen.args.at(-1) === 'true'`,
  'environment/node/child-pids': `let early; require('diagnostics_channel').subscribe('child_process', ({process}) => (early = 'pid' in process));
    require('child_process').spawn(process.execPath, ['-v']).pid > 0 && early === false`,
  'environment/node/handles':
    'Array.isArray(process._getActiveHandles()) && process.stdout._handle.setBlocking instanceof Function',
  'environment/node/likeness':
    "'_send' in require('child_process').spawn(process.execPath, ['-v'], {stdio: [0, 'ignore', 2, 'ipc']})",
  'environment/node/unmockable-write': "process.binding('fs').writeString instanceof Function",
};

test.each(Object.keys(IN_JEST))('Jest still has what %s relies on', name => {
  const [code, needed] = IN_JEST[name]();
  expect(needed.filter(part => (typeof part === 'string' ? !code.includes(part) : !part.test(code)))).toEqual(
    [],
  );
});

test.each(Object.keys(IN_NODE))('Node still has what %s relies on', async name => {
  expect((await start(node, ['-p', IN_NODE[name]]).done).stdout).toBe('true\n');
});

test('every file under internals/ is checked', () => {
  const files = ['core', 'environment', 'runner'].flatMap(name =>
    fs
      .readdirSync(join(packages, name, 'src/internals'), {recursive: true})
      .filter(file => file.endsWith('.ts'))
      .map(file => `${name}/${file.replace('.ts', '')}`),
  );
  expect(
    Object.keys({
      ...IN_JEST,
      ...IN_NODE,
      'core/index': 0,
      // By e2e/stacks/datadog.test.js.
      'runner/datadog': 0,
      'environment/savings/index': 0,
      'environment/savings/unseen': 0,
    }).sort(),
  ).toEqual(files.sort());
});
