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
