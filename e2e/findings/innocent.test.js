// Suites that use real libraries as they should get no finding, even where every finding would fail them.
const {project} = require('../support/project');
const {describeWithServers, withHttpServer} = require('../support/servers');

const SUITES = {
  pg: `const pool = new (require('pg').Pool)();
afterAll(() => pool.end());
test('query', () => pool.query('select 1'));
test('client', async () => (await pool.connect()).release());`,
  ...Object.fromEntries(
    ['ioredis', 'ioredis5'].map(name => [
      name,
      `const redis = new (require('${name}'))(process.env.REDIS_PORT, '127.0.0.1');
afterAll(() => redis.quit());
test('ping', () => redis.ping());`,
    ]),
  ),
  sequelize: `const db = new (require('sequelize').Sequelize)({dialect: 'postgres', host: '127.0.0.1', port: process.env.PGPORT, username: 'test', database: 'postgres', logging: false});
afterAll(() => db.close());
test('connects', () => db.authenticate());`,
  fastify: `const app = require('fastify3')().get('/', async () => 'hello');
afterAll(() => app.close());
test('injects', () => app.inject('/'));
test('listens', async () => { await (await fetch(await app.listen(0, '127.0.0.1'), {headers: {connection: 'close'}})).text(); });`,
  'fetch and http': `test('fetch', async () => { await (await fetch(process.env.SITE)).text(); });
test('http', done => void require('http').get(process.env.SITE, response => response.resume().on('end', done)));`,
  ...Object.fromEntries(
    ['nock', 'nock13'].map(name => [
      name,
      `const nock = require('${name}');
afterAll(() => nock.restore());
test('replies', done => {
  nock('http://example.test').get('/').reply(200);
  require('http').get('http://example.test/', response => response.resume().on('end', done));
});`,
    ]),
  ),
  'mock-fs': `const mock = require('mock-fs');
afterEach(() => mock.restore());
test('reads', () => { mock({'a.txt': 'a'}); expect(require('fs').readFileSync('a.txt', 'utf8')).toBe('a'); });`,
  ws: `const {once} = require('events'), {WebSocket, WebSocketServer} = require('ws');
test('talks', async () => {
  const server = new WebSocketServer({host: '127.0.0.1', port: 0});
  await once(server, 'listening');
  const client = new WebSocket('ws://127.0.0.1:' + server.address().port);
  await once(client, 'open');
  client.close();
  await new Promise(resolve => server.close(resolve));
});`,
  'scheduler in jsdom': `/** @jest-environment jsdom */
const {unstable_scheduleCallback: schedule, unstable_NormalPriority: normal} = require('scheduler');
test('schedules', () => new Promise(resolve => schedule(normal, () => resolve())));`,
};

describeWithServers('innocent suites', env => {
  withHttpServer(env);

  test.each(Object.entries(SUITES))('%s', async (_, suite) => {
    const made = project(
      {'a.test.js': suite, 'b.test.js': `${suite}\ntest('own fault', () => expect(1).toBe(2));`},
      {
        abort: {findings: {openHandle: 'fail', memory: 'fail', flaky: 'fail'}},
        config: {
          transform: {},
          testSequencer: require.resolve('../support/name-sequencer'),
          reporters: ['default', ['jest-abort/reporter', {json: 'report.json'}]],
        },
      },
    );
    const {verdicts} = await made.jest(['-i'], {env});

    expect(verdicts.filter(verdict => !verdict.startsWith('passed'))).toEqual(['failed: own fault']);
    expect(JSON.parse(made.read('report.json')).findings).toBeUndefined();
  });
});
