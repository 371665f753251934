// Whatever keeps a worker from starting, the run is red and says why.
const {spawnSync} = require('node:child_process');
const fs = require('node:fs');
const {project} = require('../support/project');

const FILES = {'a.test.js': "test('a', () => {});", 'b.test.js': "test('b', () => {});"};
const CONFIG = "{preset: 'jest-abort', transform: {}, cacheDirectory: '<rootDir>/cache'}";
const NOBODY = 65534;
const isRoot = process.getuid?.() === 0;
// The limit does not bind root, so Jest then goes on as a user who has to be able to read it.
const canLimit =
  process.platform === 'linux' &&
  spawnSync('prlimit', ['test', '-r', require.resolve('jest')], isRoot ? {uid: NOBODY, gid: NOBODY} : {})
    .status === 0;

(canLimit ? test : test.skip).each(['-i', '-w2'])(
  'with %s and no process left under ulimit -u',
  async flag => {
    // Set once Node has its own threads, so that their number does not matter.
    const subject = project({
      ...FILES,
      'jest.config.js': `module.exports = async () => {
  if (!process.env.LIMITED) return ${CONFIG};
  delete process.env.LIMITED;
  await require('fs').promises.stat('.');
  require('child_process').execFileSync('prlimit', ['--nproc=1', '--pid=' + process.pid]);
  ${isRoot ? "require('faults').becomeNobody();" : ''}
  return ${CONFIG};
};`,
    });
    // On a cold cache, Jest would itself need processes to read the files.
    if (flag !== '-i') await subject.startJest(['-i', '--listTests']).done;
    if (isRoot) {
      fs.chmodSync(process.env.E2E_ROOT, 0o711);
      spawnSync('chown', ['-R', String(NOBODY), subject.dir]);
    }
    const {status, stderr} = await subject.startJest([flag], {env: {LIMITED: '1'}}).done;

    expect(stderr).toMatch(/cannot start a worker .*ulimit -u/);
    expect(status).toBe(1);
  },
);

test('with a preload that ends each worker with status 0', async () => {
  const subject = project({
    ...FILES,
    'jest.config.js': `module.exports = ${CONFIG};`,
    'ends.js': 'if (process.send) process.exit(0);',
  });
  const {status, stderr} = await subject.startJest(['-i'], {nodeArgs: ['-r', './ends.js']}).done;

  expect(stderr).toContain('cannot start a worker (3 tries). It exited with code 0.');
  expect(status).toBe(1);
});
