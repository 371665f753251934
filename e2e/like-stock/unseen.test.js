// A hostile suite does all that probes observe, while it spies on Node and watches its objects. It must see what it sees under stock Jest.
const {twins} = require('../support/differential');
const {project} = require('../support/project');

const SPY = `const MODULES = ['fs', 'path', 'timers', 'net', 'child_process', 'os', 'util', 'url'];
// Node defines opendirSync when it is first used.
const {writeFileSync, opendirSync, opendir} = require('fs');
const real = require('vm').runInThisContext('globalThis');
const owners = {
  ...Object.fromEntries(MODULES.map(name => [name, require(name)])),
  promises: require('fs').promises,
  Socket: require('net').Socket.prototype,
  Server: require('net').Server.prototype,
  process,
  realProcess: real.process,
  performance: Object.getPrototypeOf(performance),
};
const calls = {};
let current;


function spyOnAll() {
  const undo = [];
  for (const [name, owner] of Object.entries(owners))
    for (const key of Object.keys(owner)) {
      const {value, writable} = Object.getOwnPropertyDescriptor(owner, key);
      if (typeof value !== 'function' || !writable || /^[A-Z]/.test(key)) continue;
      owner[key] = new Proxy(value, {apply: (fn, self, args) => (current?.push(name + '.' + key), Reflect.apply(fn, self, args))});
      undo.push(() => (owner[key] = value));
    }
  return () => undo.forEach(one => one());
}

const stopSpying = spyOnAll();
exports.spied = (name, body) =>
  test(name, async () => {
    current = [];
    await body();
    // How often a stream queues and reads depends on timing.
    calls[name] = current.filter((call, index) => !/^Socket|nextTick/.test(call) || current.indexOf(call) === index).sort();
    current = undefined;
  });

const watched = {};
exports.watch = (name, object = {}) => ((watched[name] = new WeakRef(object)), object);
exports.end = file =>
  afterAll(async () => {
    stopSpying();
    for (let n = 0; n < 5; n++) await new Promise(resolve => setTimeout(resolve, 1)).then(() => real.gc());
    const kept = Object.fromEntries(Object.entries(watched).map(([name, ref]) => [name, Boolean(ref.deref())]));
    writeFileSync(file + '.seen', JSON.stringify({calls, kept}, null, 1));
  });`;

const HOSTILE = `const {once} = require('events');
const [fs, net, children, {Worker, MessageChannel}] = ['fs', 'net', 'child_process', 'worker_threads'].map(require);
const {spied, watch, end} = require('./spy');
const uses = object => () => object;
void Promise.resolve(watch('promised on import')).then(() => {});
end(__filename);

spied('timers', async () => {
  for (const ms of [0, 1, 600]) await new Promise(resolve => watch('timer ' + ms, setTimeout(resolve, ms, watch('argument ' + ms))));
  clearTimeout(watch('cleared', setTimeout(uses(watch('of cleared')), 60000)));
  clearInterval(setInterval(uses(watch('of interval')), 1000));
  await new Promise(resolve => setImmediate(resolve, watch('of immediate')));
});
spied('fake timers', () => {
  jest.useFakeTimers();
  setTimeout(uses(watch('of fake timer')), 1000);
  process.nextTick(uses(watch('of fake tick')));
  setImmediate(uses(watch('of fake immediate')));
  jest.runAllTimers();
  jest.useRealTimers();
});
spied('sockets', async () => {
  const server = watch('server', net.createServer(socket => socket.end()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await once(watch('socket', net.connect(server.address().port, '127.0.0.1')).unref().ref().resume(), 'close');
  await once(server.close(), 'close');
});
spied('a command', () => void children.execSync('true', {stdio: 'ignore'}));
spied('a child', () => once(watch('child', children.spawn('true', {stdio: 'ignore'})), 'close'));
spied('a watcher', async () => {
  const watcher = watch('watcher', fs.watch(__filename, uses(watch('of watcher'))));
  watcher.close();
  await once(watcher, 'close');
});
spied('a thread', () => once(watch('thread', new Worker('', {eval: true})), 'exit'));
spied('a port', async () => {
  const {port1} = new MessageChannel();
  watch('port', port1).on('message', uses(watch('of port'))).close();
  await once(port1, 'close');
});
spied('an addon', () => process.dlopen({exports: {}}, __dirname + '/../node_modules/faults/faults.node'));
spied('a signal', () => void process.kill(process.pid, 0));
spied('a log', () => console.log('%s', watch('logged')));
spied('a relative path', () => void fs.readFileSync('spy.js'));
spied('a replacement', () => void require('dns').getServers());
spied('variables', () => void [process.env.HOME, 'A' in process.env, {...process.env}, require('os').tmpdir(), jest.getSeed()]);
spied('a temporary folder', async () => {
  const dir = await fs.promises.mkdtemp(require('os').tmpdir() + '/unseen-');
  fs.mkdirSync(dir + '/a/b', {recursive: true});
  fs.writeFileSync(dir + '/a/c', watch('written', Buffer.from('c')));
  fs.opendirSync(dir).closeSync();
  fs.rmSync(dir, {recursive: true});
});
spied('an error', () => void watch('error', new Error('made')));`;

const FILES = {
  'spy.js': SPY,
  // What an earlier file leaves turns on more probes.
  'a.test.js': `${HOSTILE}
afterAll(() => { require('dns').getServers = () => []; process.umask(0o027); });`,
  'b.test.js': HOSTILE,
  'c.test.js': HOSTILE,
};

// In one worker, since in-band a spy also sees what Jest's own process does meanwhile.
test.each(
  [
    ['no transform', {}],
    ['@swc/jest', {'\\.js$': '@swc/jest'}],
    ['inputs being recorded', {'\\.js$': '@swc/jest'}, {resultCache: 'node_modules/.results'}],
  ].map(([name, transform, abort]) => ({name, transform, abort})),
)('with $name, it sees the same calls and collections', async ({transform, abort}) => {
  const {stock, ours} = await twins(FILES, {config: {transform, workerIdleMemoryLimit: '2GB'}, abort}).run(
    ['-w1'],
    {
      nodeArgs: ['--expose-gc'],
    },
  );
  const seenBy = ({files}) => ['a', 'b', 'c'].map(name => JSON.parse(files[`${name}.test.js.seen`]));

  expect(ours.verdicts).toEqual(stock.verdicts);
  expect(stock.status).toBe(0);
  expect(seenBy(ours)).toEqual(seenBy(stock));
  expect(seenBy(stock)[2]).toMatchObject({
    calls: {'a command': expect.arrayContaining(['child_process.execSync'])},
    kept: {'timer 600': false, socket: false},
  });
});

test('closures of fired timers do not fill the heap', async () => {
  const result = await project({
    'a.test.js': `test('chunks', async () => {
  for (let i = 0; i < 200; i++) {
    const chunk = new Array(500_000).fill(i);
    await new Promise(r => setTimeout(() => r(chunk.length), 0));
  }
}, 60_000);`,
  }).jest([], {env: {NODE_OPTIONS: '--max-old-space-size=512'}});

  expect(result.verdicts).toEqual(['passed: chunks']);
});

test("a mock's one answer is left for the test", async () => {
  const result = await project(
    {
      'a.test.js': `const fs = require('fs');
test('version', () => {
  jest.spyOn(fs, 'readFileSync').mockReturnValueOnce('1.2.3');
  require('child_process').execSync('true');
  expect(fs.readFileSync('VERSION', 'utf8')).toBe('1.2.3');
});`,
    },
    {config: {transform: {'\\.js$': '@swc/jest'}}},
  ).jest();

  expect(result.verdicts).toEqual(['passed: version']);
});

test("with every finding 'off', no probe is installed", async () => {
  const kinds = Object.keys(require('../../packages/core/src/findings').FINDING_KINDS);
  const looks = `test('looks', () => {
  const timer = setTimeout(() => {});
  clearTimeout(timer);
  require('fs').writeFileSync('seen', JSON.stringify([
    '_repeat' in Object.getPrototypeOf(timer),
    require('diagnostics_channel').hasSubscribers('net.client.socket'),
    require('util').types.isProxy(require('worker_threads').MessagePort.prototype.ref),
  ]));
});`;
  const seenAt = async findings => {
    const made = project({'a.test.js': looks}, {abort: {findings}, config: {transform: {}}});
    await made.jest();
    return JSON.parse(made.read('seen'));
  };

  expect(await seenAt({})).toEqual([true, true, true]);
  expect(await seenAt(Object.fromEntries(kinds.map(kind => [kind, 'off'])))).toEqual([false, false, false]);
});
