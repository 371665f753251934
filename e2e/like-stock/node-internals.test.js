// What each file under internals/node relies on. They do without it in silence, so only this shows that it has moved.
const fs = require('node:fs');
const {join} = require('node:path');
const {start} = require('../support/process');
const {node} = require('../support/project');

const IN_NODE = {
  'addon-loads': "String(require.extensions['.node']).includes('process.dlopen(')",
  'blocking-calls': `let seen; const binding = process.binding('spawn_sync'), {spawn} = binding;
    binding.spawn = options => spawn((seen = options)); require('child_process').execSync('true'); seen.args.at(-1) === 'true'`,
  'child-pids': `let early; require('diagnostics_channel').subscribe('child_process', ({process}) => (early = 'pid' in process));
    require('child_process').spawn(process.execPath, ['-v']).pid > 0 && early === false`,
  'function-location': `let found; const session = new (require('inspector').Session)(); session.connect();
    session.post('Runtime.evaluate', {expression: '() => {}'}, (_, {result: {objectId}}) =>
      session.post('Runtime.getProperties', {objectId}, (_, all) => (found = all.internalProperties)));
    found.some(({name}) => name === '[[FunctionLocation]]')`,
  timers: `let seen; Object.defineProperty(Object.getPrototypeOf(setTimeout(() => {})), '_repeat', {
    set() { seen = this._idleTimeout === 7 && this._idleStart === null; }}); setTimeout(() => {}, 7); seen`,
  watchers: `const {prototype} = process.binding('fs_event_wrap').FSEvent, {start} = prototype; let seen;
    prototype.start = function (...args) { seen = args[0]; return start.apply(this, args); };
    require('fs').watch(process.execPath).close(); seen === process.execPath`,
  handles:
    'Array.isArray(process._getActiveHandles()) && process.stdout._handle.setBlocking instanceof Function',
  'main-process':
    "'_send' in require('child_process').spawn(process.execPath, ['-v'], {stdio: [0, 'ignore', 2, 'ipc']})",
  'unmockable-write': "process.binding('fs').writeString instanceof Function",
};

test.each(Object.keys(IN_NODE))('Node still has what %s relies on', async name => {
  expect((await start(node, ['-p', IN_NODE[name]]).done).stdout).toBe('true\n');
});

test('every file is checked', () => {
  const files = fs.readdirSync(join(__dirname, '../../packages/environment/src/internals/node'));

  expect(
    Object.keys(IN_NODE)
      .map(name => `${name}.ts`)
      .sort(),
  ).toEqual(files.sort());
});
