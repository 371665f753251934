// What each file under internals/node relies on. They do without it in silence, so only this shows that it has moved.
const fs = require('node:fs');
const {join} = require('node:path');
const {start} = require('../support/process');
const {node} = require('../support/project');

const FOLDER = join(__dirname, '../../packages/environment/src/internals/node');
const sourceOf = name => fs.readFileSync(join(FOLDER, `${name}.ts`), 'utf8');
/** These take a descriptor, only set an owner or a time, or serve Node's own module loader. */
const KNOWN_IN_BINDING =
  '[A-Z].*|close|read|readBuffers|write(?:Buffers?|String)|f(?:datasync|sync|truncate|stat|chmod|chown|utimes)|l?chown|lutimes|statfs|internalModule.*|legacyMainResolve|getFormatOfExtensionlessFile';

const IN_NODE = {
  'addon-loads': "String(require.extensions['.node']).includes('process.dlopen(')",
  'blocking-calls': `let seen; const binding = process.binding('spawn_sync'), {spawn} = binding;
    binding.spawn = options => spawn((seen = options)); require('child_process').execSync('true'); seen.args.at(-1) === 'true'`,
  'child-pids': `let early; require('diagnostics_channel').subscribe('child_process', ({process}) => (early = 'pid' in process));
    require('child_process').spawn(process.execPath, ['-v']).pid > 0 && early === false`,
  'exit-code': "typeof Object.getOwnPropertyDescriptor(process, 'exitCode').set === 'function'",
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
  'unmockable-fs':
    "['writeString', 'readFileUtf8', 'existsSync'].every(name => process.binding('fs')[name] instanceof Function)",
  'own-signals':
    "let seen; process._kill = (_, signal) => void (seen = signal); process.kill(process.pid, 'SIGKILL'); seen === 9",
  sockets: `const {prototype} = process.binding('tcp_wrap').TCP, {getAsyncId} = prototype; let owner;
    prototype.getAsyncId = function () { owner = Object.getOwnPropertySymbols(this).map(key => this[key])[0]; return getAsyncId.call(this); };
    const socket = require('net').connect(1, '127.0.0.1').destroy();
    owner === socket && 'connect' in process.binding('pipe_wrap').Pipe.prototype && 'getaddrinfo' in process.binding('cares_wrap')`,
  // A new function of the binding may take a path. It has to be watched, or listed here.
  'file-access': `const known = /^(?:${KNOWN_IN_BINDING})$/; const watched = ${JSON.stringify(sourceOf('file-access'))};
    const unknown = Object.entries(process.binding('fs')).filter(([name, value]) => typeof value === 'function' && !known.test(name) && !new RegExp('\\\\b' + name + '\\\\b').test(watched));
    unknown.length === 0 || unknown.map(([name]) => name).join()`,
  calls: "Reflect.defineProperty(process.binding('fs'), 'open', {value: () => {}})",
};

test.each(Object.keys(IN_NODE))('Node still has what %s relies on', async name => {
  expect((await start(node, ['-p', IN_NODE[name]]).done).stdout).toBe('true\n');
});

test('every file is checked', () => {
  const files = fs.readdirSync(FOLDER);

  expect(
    Object.keys(IN_NODE)
      .map(name => `${name}.ts`)
      .sort(),
  ).toEqual(files.sort());
});
