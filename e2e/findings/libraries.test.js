// Findings name the right line with real libraries and servers.
const {once} = require('node:events');
const {project} = require('../support/project');
const {describeWithServers, withHttpServer} = require('../support/servers');

const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
const run = (files, env, abort) => project(files, {config, abort}).jest(['-i'], {env});
const named = ({stderr}) =>
  (stderr.match(/^ {2}\S+\.test\.js[:,] .*/gm) ?? []).map(line => line.trim().replace(/(?<=1:)\d+/, 'PORT'));
const PASSES = "test('passes', () => {});";

describe('under fake timers', () => {
  test("fastify 3's inject waits for a faked nextTick", async () => {
    const result = await run({
      'a.test.js': `const app = require('fastify3')().get('/', async () => 'hello');
test('injects', async () => {
  jest.useFakeTimers();
  await app.inject('/');
}, 500);`,
    });

    expect(result.message('injects')).toMatch(
      /never advanced to:[^]*nextTick callback.*, queued by \S+ at a\.test\.js:4/,
    );
    expect(result.message('injects')).toContain("jest.useFakeTimers({doNotFake: ['nextTick']})");
  });

  test('a microtask and an immediate are named too', async () => {
    const waits = name =>
      `test('${name}', async () => { jest.useFakeTimers(); await new Promise(resolve => ${name}(resolve)); }, 100);`;
    const result = await run(
      {
        'a.test.js': `afterEach(() => jest.useRealTimers());\n${waits('queueMicrotask')}\n${waits('setImmediate')}`,
      },
      {},
      {crashRetries: 0},
    );

    expect(result.message('queueMicrotask')).toMatch(
      /a microtask, queued at a\.test\.js:2[^]*\['queueMicrotask'\]/,
    );
    expect(result.message('setImmediate')).toMatch(
      /an immediate, set at a\.test\.js:3[^]*\['setImmediate'\]/,
    );
  });
});

describeWithServers('with a database', env => {
  test('a pooled connection names who took it last, and who opened it', async () => {
    const result = await run(
      {
        'a.test.js': `const pool = new (require('pg').Pool)();
test('opens', () => pool.query('select 1'));
test('forgets', async () => {
  const client = await pool.connect();
  await client.query('select 2');
});
test('innocent', () => {});`,
      },
      env,
    );

    expect(named(result)).toEqual([
      'a.test.js: a socket to 127.0.0.1:PORT, last used at a.test.js:5 during "forgets", opened by pg at a.test.js:2 during "opens"',
    ]);
  });

  test.each([['ioredis5'], ['ioredis']])('%s, left open on import, gets its package and line', async name => {
    const result = await run(
      {
        'cache.js': `const Redis = require('${name}');\nmodule.exports = new Redis(process.env.REDIS_PORT, '127.0.0.1');`,
        'a.test.js': "const cache = require('./cache'); test('pings', () => cache.ping());",
      },
      env,
    );

    expect(named(result)).toEqual([
      `a.test.js: a socket to 127.0.0.1:PORT, opened by ${name} at cache.js:2, on import`,
    ]);
  });
});

describe('a kept-alive connection', () => {
  const env = withHttpServer();

  test.each([
    [
      'http',
      "new Promise(resolve => require('http').get(process.env.SITE, response => response.resume().on('end', resolve)))",
      "new Promise(resolve => require('http').get(process.env.SITE + '/part', resolve))",
    ],
    [
      'fetch',
      'fetch(process.env.SITE).then(response => response.text()).then(() => new Promise(setImmediate))',
      "fetch(process.env.SITE + '/part').then(response => void (require('os').kept = response))",
    ],
  ])('of %s is blamed on the later file that never gave it back', async (_, whole, part) => {
    const result = await run(
      {
        'a.test.js': `test('opens', () => ${whole});`,
        'b.test.js': `test('takes', () => ${part});`,
        'c.test.js': PASSES,
      },
      env,
    );

    expect(named(result)).toEqual([
      expect.stringMatching(
        /^b\.test\.js: a socket to .*, last used .*during "takes", opened .*during "opens" in a\.test\.js$/,
      ),
    ]);
  });
});

test("React's scheduler holds a MessagePort", async () => {
  const result = await run({
    'app.js': "delete globalThis.setImmediate;\nmodule.exports = require('scheduler');",
    'a.test.js': `require('./app'); ${PASSES}`,
  });

  expect(named(result)).toEqual([
    'a.test.js: a handle (MessagePort), opened by scheduler at app.js:2, on import',
  ]);
});

test("Sequelize's unawaited connection is a late require, in work started at its line", async () => {
  // It greets once the file has ended, which the environment tells it by a connection of its own.
  const waiting = [];
  const server = require('mysql2').createServer(connection => {
    connection.on('error', () => {});
    if (waiting.push(connection) === 2)
      waiting[0].serverHandshake({
        protocolVersion: 10,
        serverVersion: '8.0.0',
        connectionId: 1,
        statusFlags: 2,
        characterSet: 33,
        capabilityFlags: 0xffffff ^ 0x820,
      });
  });
  await once(server._server.listen(0, '127.0.0.1').unref(), 'listening');
  const {port} = server._server.address();

  const result = await project(
    {
      'environment.js': `module.exports = class extends require('jest-environment-node').default {
  async teardown() { await super.teardown(); require('net').connect(${port}, '127.0.0.1').unref(); }
};`,
      'app.js': `const {Sequelize} = require('sequelize');
new Sequelize('mysql://user:secret@127.0.0.1:${port}/db').authenticate();`,
      'a.test.js': `require('./app');
test('passes', async () => { while (!process.getActiveResourcesInfo().includes('TCPSocketWrap')) await new Promise(setImmediate); });`,
    },
    {config: {...config, testEnvironment: './environment.js'}},
  ).jest();
  server.close();
  const message = result.tests.flatMap(({failureMessages}) => failureMessages).join('\n');

  expect(message).toMatch(/require after the file had ended.* in work started at app\.js:2/);
  expect(result.stderr.match(/at .*getCodec/g)).toHaveLength(1);
});
