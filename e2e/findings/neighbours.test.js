// Two files use one address at once.
const {freePort} = require('../support/fixtures');
const {project} = require('../support/project');
const {describeWithServers} = require('../support/servers');

const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
const IN_WORKERS = ['-w2', '--no-cache'];
// Makes two workers take turns. A file that has no other worker beside it does not wait.
const MEET = `const fs = require('fs');
const flag = name => __dirname + '/' + process.ppid + '.' + name;
const isAlone = !fs.readFileSync('/proc/' + process.ppid + '/cmdline', 'utf8').match(/-w2|maxWorkers=2/);
exports.say = name => fs.writeFileSync(flag(name), '');
exports.hear = async name => {
  while (!isAlone && !fs.existsSync(flag(name))) await new Promise(resolve => setTimeout(resolve, 5));
};`;
const HEAD = "const {say, hear} = require('./meet');";

describeWithServers('with a database', env => {
  const withTable = body => `${HEAD}
const db = new (require('pg').Client)();
beforeAll(() => db.connect());
afterAll(() => db.end());
${body}`;
  const files = {
    'meet.js': MEET,
    'count.test.js': withTable(`test('counts', async () => {
  await db.query('create table if not exists users (id int); truncate users; insert into users values (1)');
  say('inserted');
  await hear('emptied');
  expect((await db.query('select * from users')).rowCount).toBe(1);
}, 60_000);`),
    'empty.test.js': withTable(`test('empties', async () => {
  await hear('inserted');
  await db.query('truncate users');
  say('emptied');
}, 60_000);`),
  };
  const NOTE =
    /empty\.test\.js ran at the same time, and also had a socket to 127\.0\.0\.1:\d+\. If they share data, give both a lock: @abort-lock db/;

  test('the first run names the neighbour, and diagnose shows that it is the cause', async () => {
    const made = project(files, {config});
    const result = await made.jest(IN_WORKERS, {env});
    const {stdout} = await made.cli(['diagnose'], {env});

    expect(result.message('counts')).toMatch(NOTE);
    expect(stdout).toContain(
      '● "counts" in count.test.js fails beside empty.test.js and passes with no other worker (3 of 3 each).',
    );
  });

  test('failures that only share the server get the note once', async () => {
    const fails = (own, other) =>
      withTable(
        `test('${own}', async () => { say('${own}'); await hear('${other}'); expect(1).toBe(2); }, 60_000);`,
      );
    const made = project(
      {'meet.js': MEET, 'a.test.js': fails('a', 'b'), 'b.test.js': fails('b', 'a')},
      {config},
    );
    const result = await made.jest(IN_WORKERS, {env});

    expect(['a', 'b'].filter(name => result.message(name).includes('ran at the same time'))).toHaveLength(1);
  });

  test('a file that ran before it is no neighbour', async () => {
    const connects = name => withTable(`test('${name}', () => expect('${name}').toBe('a'));`);
    const made = project({'meet.js': MEET, 'a.test.js': connects('a'), 'b.test.js': connects('b')}, {config});

    expect((await made.jest(['-i'], {env})).message('b')).not.toContain('a.test.js');
  });
});

test('EADDRINUSE names the file that held the port', async () => {
  const port = await freePort();
  const listen = `const server = require('net').createServer();
const listen = () => require('events').once(server.listen(${port}, '127.0.0.1'), 'listening');`;
  const made = project(
    {
      'meet.js': MEET,
      'a.test.js': `${HEAD}${listen}
test('holds', async () => { await listen(); say('held'); await hear('tried'); server.close(); }, 60_000);`,
      'b.test.js': `${HEAD}${listen}
test('wants', async () => { await hear('held'); await listen().finally(() => say('tried')); }, 60_000);`,
    },
    {config},
  );

  expect((await made.jest(IN_WORKERS)).message('wants')).toContain(
    `a.test.js ran at the same time, and was listening on port ${port}.`,
  );
});
