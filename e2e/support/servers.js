// A throwaway Redis and PostgreSQL on loopback.
const {execFileSync, spawn} = require('node:child_process');
const {once} = require('node:events');
const fs = require('node:fs');
const {tmpdir} = require('node:os');
const {join} = require('node:path');
const {freePort} = require('./fixtures');
const {findProgram} = require('./process');

const DEBIAN = '/usr/lib/postgresql';
const versions = fs.existsSync(DEBIAN) ? fs.readdirSync(DEBIAN).map(major => `${DEBIAN}/${major}/bin`) : [];
const [redis, initdb, postgres] = ['redis-server', 'initdb', 'postgres'].map(name =>
  findProgram(name, versions),
);
/** PostgreSQL refuses to run as root. */
const NOBODY = process.getuid?.() === 0 ? {uid: 65534, gid: 65534} : {};

async function serve(program, args, options) {
  const server = spawn(program, args, options);
  const ended = once(server, 'exit');
  await new Promise((resolve, reject) => {
    let said = '';
    for (const stream of [server.stdout, server.stderr])
      stream.on('data', chunk => /ready to accept connections/i.test((said += chunk)) && resolve());
    ended.then(() => reject(new Error(`${program} did not start:\n${said}`)));
  });
  return () => (server.kill('SIGINT'), ended);
}

/** Declares a block whose tests have both servers. `env` then holds the variables that their clients read. */
function describeWithServers(name, declare) {
  (redis && postgres ? describe : describe.skip)(name, () => {
    const env = {PGHOST: '127.0.0.1', PGUSER: 'test', PGDATABASE: 'postgres'};
    const stops = [];
    let cwd;
    beforeAll(async () => {
      cwd = fs.mkdtempSync(join(tmpdir(), 'abort-servers-'));
      if (NOBODY.uid) fs.chownSync(cwd, NOBODY.uid, NOBODY.gid);
      env.REDIS_PORT = String(await freePort());
      stops.push(await serve(redis, ['--bind', '127.0.0.1', '--port', env.REDIS_PORT, '--save', ''], {cwd}));
      execFileSync(initdb, ['-D', 'data', '-U', 'test', '-A', 'trust', '--no-sync', '--no-locale'], {
        cwd,
        ...NOBODY,
      });
      env.PGPORT = String(await freePort());
      stops.push(
        await serve(postgres, ['-D', 'data', '-h', '127.0.0.1', '-p', env.PGPORT, '-k', '', '-F'], {
          cwd,
          ...NOBODY,
        }),
      );
    });
    afterAll(async () => {
      await Promise.all(stops.map(stop => stop()));
      fs.rmSync(cwd, {recursive: true});
    });
    declare(env);
  });
}

/** Declares an HTTP server for the tests around. `/never` gets no answer, and `/part` no end. */
function withHttpServer(env = {}) {
  const server = require('node:http').createServer({keepAliveTimeout: 600_000}, ({url}, response) => {
    if (url === '/part') response.write('part');
    else if (url !== '/never') response.end('real');
  });
  beforeAll(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    env.SITE = `http://127.0.0.1:${server.address().port}`;
  });
  afterAll(() => {
    server.closeAllConnections();
    return once(server.close(), 'close');
  });
  return env;
}

module.exports = {describeWithServers, withHttpServer};
