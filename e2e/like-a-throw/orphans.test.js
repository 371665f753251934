const {isRunning} = require('../support/process');
const {project, log, once, SEGFAULT} = require('../support/project');

const onLinux = process.platform === 'linux' ? test : test.skip;
const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
const spawn = (name, command, options = '{}') => `{
  const child = require('child_process').spawn('sh', ['-c', ${JSON.stringify(command)}], {stdio: 'ignore', ...${options}});
  child.unref();
  ${log(`'${name} ' + child.pid`)}
}`;
const pidsIn = app =>
  app
    .lines('log')
    .map(line => line.split(' '))
    .map(([name, pid]) => [name, Number(pid)]);

function endAll(app) {
  for (const [, pid] of pidsIn(app)) if (isRunning(pid)) process.kill(pid, 'SIGKILL');
}

onLinux("a dead worker's server gives up its address before the next try", async () => {
  const app = project(
    {
      // An abstract socket is freed with its process, as a port is.
      'server.js': `require('net').createServer().listen('\\0' + __dirname.slice(-40), () => console.log('up'));`,
      'a.test.js': `let server;
beforeAll(() => new Promise((resolve, reject) => {
  server = require('child_process').spawn(process.execPath, [__dirname + '/server.js']);
  ${log("'server ' + server.pid")}
  server.on('exit', () => reject(new Error('address in use'))).stdout.once('data', resolve);
}));
afterAll(() => new Promise(resolve => server.on('exit', resolve).kill()));
test('first', () => {});
test('dies', () => { ${SEGFAULT} });
test('last', () => {});`,
    },
    {config},
  );
  try {
    const run = await app.jest();

    expect(run.verdicts).toEqual(['passed: first', 'failed: dies', 'passed: last']);
    expect(run.message('dies')).toContain('It crashed again');
    expect(pidsIn(app).map(([, pid]) => isRunning(pid))).toEqual([false, false, false]);
  } finally {
    endAll(app);
  }
});

onLinux(
  'descendants are ended however they were started, and what is not the crashed file’s is spared',
  async () => {
    const forever = 'exec sleep 600';
    const app = project(
      {
        'fixture.js': `module.exports = {scope: 'run', setup() { ${spawn('fixture', forever)} }};`,
        'a.test.js': `test('earlier', () => { ${spawn('earlier', forever)} });`,
        'b.test.js': `test('dies', async () => {
  await require('jest-abort').useFixture('server');
  ${spawn('detached', forever, '{detached: true}')}
  ${spawn('no-variables', forever, '{env: {PATH: process.env.PATH}}')}
  ${spawn('stubborn', `trap '' TERM; ${forever}`)}
  require('child_process').execSync('sleep 600 >/dev/null 2>&1 & echo grandchild $! >> log');
  ${SEGFAULT}
});`,
      },
      {config, abort: {crashRetries: 0, fixtures: {server: './fixture.js'}}},
    );
    try {
      const fixtureAlive = `test('looks', () => void require('fs').readFileSync('/proc/' + /fixture (\\d+)/.exec(require('fs').readFileSync('log', 'utf8'))[1] + '/cwd/log'));`;
      const run = await app.write({'c.test.js': fixtureAlive}).jest(['-i']);

      expect(run.verdicts).toEqual(['passed: earlier', 'failed: dies', 'passed: looks']);
      expect(Object.fromEntries(pidsIn(app).map(([name, pid]) => [name, isRunning(pid)]))).toMatchObject({
        earlier: true,
        detached: true,
        'no-variables': false,
        stubborn: false,
        grandchild: false,
      });
    } finally {
      endAll(app);
    }
  },
);

test.each(['fail', 'pass'])(
  "under flaky: '%s', a retry that never reaches the test excuses nothing",
  async flaky => {
    const source = `beforeAll(() => { if (require('fs').existsSync(__dirname + '/once')) throw new Error('busy'); });
test('dies', () => { ${once(SEGFAULT)} });`;
    const run = await project({'a.test.js': source}, {config, abort: {flaky}}).jest();

    expect(run.verdicts).toEqual(['failed: dies']);
    expect(run.message('dies')).toMatch(/SIGSEGV[^]*the next try failed before it got that far[^]*busy/);
    expect(run.message('dies')).not.toContain('did not crash again');
  },
);
