const {project} = require('../support/project');

const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
const SERVER = "await new Promise(resolve => server.listen(0, '127.0.0.1', resolve));";
const file = body => `test('passes', async () => { const server = require('net').createServer(); ${body} });`;
const run = (files, args, abort) => project(files, {config, abort}).jest(args);
const named = ({stderr}) =>
  (stderr.match(/^ {2}\S+\.test\.js[:,] .*/gm) ?? []).map(line => line.trim().replace(/(?<=1:)\d+/, 'PORT'));

test.each([['--runInBand'], ['--maxWorkers=2']])(
  'says what keeps a worker from exiting, and who made it, with %s',
  async flag => {
    const result = await run(
      {
        'metrics.js': 'exports.start = () =>\n  setInterval(() => {}, 60000);',
        'a-clean.test.js': file(`${SERVER} server.close(); setInterval(() => {}, 1000).unref();`),
        'b.test.js': "test('starts metrics', () => void require('./metrics').start());",
        'c.test.js': "beforeAll(() => void setTimeout(() => {}, 600000)); test('passes', () => {});",
        'd.test.js': file("require('fs').watch(__filename);"),
        'e.test.js': file(
          "new (require('worker_threads').Worker)('setInterval(() => {}, 1000)', {eval: true});",
        ),
        'f.test.js': file("require('child_process').spawn('cat');"),
        'g.test.js': file(SERVER),
        'h-clean.test.js': file(`console.log('out'); process.stderr.write('err\\n'); void process.stdin;`),
      },
      [flag],
    );

    expect(result.stderr.match(/failed to exit gracefully/g)).toHaveLength(1);
    expect(named(result)).toEqual([
      'b.test.js: a 60 s interval, set at metrics.js:2 during "starts metrics"',
      'c.test.js: a 600 s timer, set at c.test.js:1, in a beforeAll hook',
      'd.test.js: a watcher on d.test.js, started at d.test.js:1 during "passes"',
      'e.test.js: a worker thread, started at e.test.js:1 during "passes"',
      'f.test.js: a child process (cat), started at f.test.js:1 during "passes"',
      expect.stringMatching(/^g\.test\.js: a server on 127\.0\.0\.1:PORT/),
    ]);
    expect(result.status).toBe(0);
  },
);

test("a package's socket in many files is one line", async () => {
  const server = require('node:net').createServer(socket => socket.on('error', () => {}).unref());
  await new Promise(resolve => server.listen(0, '127.0.0.1', resolve).unref());
  const uses = "require('client'); test('passes', () => require('client').ready);";

  const result = await run(
    {
      'node_modules/client/index.js': `exports.ready = require('events').once(require('net').connect(${server.address().port}, '127.0.0.1'), 'connect');`,
      'setup.js': "require('client');",
      ...Object.fromEntries([1, 2, 3].map(n => [`${n}.test.js`, `require('./setup'); ${uses}`])),
    },
    ['-w2'],
  );
  server.close();

  expect(named(result)).toEqual([
    '1.test.js, 2.test.js, 3.test.js: a socket to 127.0.0.1:PORT, opened by client at setup.js:1, on import',
  ]);
});

test('does not name a file whose server closed after it had finished', async () => {
  const result = await run(
    {
      // A core module is the one object that all of a worker's files share.
      'a-late.test.js': file(
        `${SERVER} require('os').finish = () => new Promise(resolve => server.close(resolve));`,
      ),
      'b-leak.test.js': file(`${SERVER} await require('os').finish();`),
    },
    ['--runInBand'],
  );

  expect(named(result)).toEqual([expect.stringMatching(/^b-leak\.test\.js: a server/)]);
});

test('a log after the tests are done gets its line', async () => {
  const result = await run(
    {
      'a.test.js': "test('logs late', () => { require('os').later = () => console.log('late'); });",
      'b.test.js': "test('calls', () => require('os').later());",
    },
    ['--runInBand'],
  );

  expect(result.stderr).toContain('Cannot log after tests are done');
  expect(named(result)).toEqual([
    expect.stringMatching(/^a\.test\.js: a log after its tests were done, made at a\.test\.js:1/),
  ]);
});

test.each([['warn'], ['fail']])(
  'says nothing at %s when what was left open ends by itself',
  async openHandle => {
    const files = {
      'a.test.js': file(`${SERVER} server.close(); setImmediate(() => {}); setTimeout(() => {}, 20);`),
    };
    const result = await run(files, [], {findings: {openHandle}});

    expect(result.verdicts).toEqual(['passed: passes']);
    expect(result.stderr).not.toContain('jest-abort');
  },
);

describe('the level', () => {
  const files = {
    'a.test.js': file('setInterval(() => {}, 1000);'),
    'b.test.js': file(''),
    'c.test.js': file(''),
  };

  test("'fail' adds a failed entry to the file that left it", async () => {
    const result = await run(files, ['-i'], {findings: {openHandle: 'fail'}});

    expect(result.tests.filter(({status}) => status === 'failed')).toMatchObject([
      {file: 'a.test.js', title: '(open handle)'},
    ]);
    expect(result.message('(open handle)')).toMatch(
      /a 1 s interval, set at a\.test\.js:1[^]*\{openHandle: 'fail'\}/,
    );
    expect(result.status).toBe(1);
  });

  test("'off' names nothing", async () => {
    const result = await run(files, ['-i'], {findings: {openHandle: 'off'}});

    expect(named(result)).toEqual([]);
    expect(result.status).toBe(0);
  });
});

test('10,000 handles give a short list', async () => {
  const result = await run(
    {'a.test.js': file('for (let n = 0; n < 10000; n++) setInterval(() => {}, 5000 + 10 * n);')},
    [],
  );

  expect(named(result)).toHaveLength(20);
  expect(result.stderr).toMatch(/and \d+ more of the kind "open handle"/);
});

test('a test cannot tell that its timers are watched', async () => {
  const result = await run(
    {
      'a.test.js': `test('plain', async () => {
  const timer = setTimeout(() => {}, 1000);
  clearTimeout(timer);
  expect(Object.getOwnPropertyDescriptor(timer, '_repeat')).toEqual({value: null, writable: true, enumerable: true, configurable: true});
  expect(setTimeout).toBe(require('timers').setTimeout);
  expect(await require('util').promisify(setTimeout)(1, 'value')).toBe('value');
});
test('spied', async () => {
  const spy = jest.spyOn(globalThis, 'setTimeout');
  await new Promise(resolve => setTimeout(resolve, 1));
  expect(spy).toHaveBeenCalledTimes(1);
  spy.mockRestore();
});
test('fake', () => {
  jest.useFakeTimers();
  const fired = jest.fn();
  setTimeout(fired, 1000);
  expect(jest.getTimerCount()).toBe(1);
  jest.runAllTimers();
  expect(fired).toHaveBeenCalledTimes(1);
});`,
    },
    [],
  );

  expect(result.verdicts).toEqual(['passed: plain', 'passed: spied', 'passed: fake']);
});
