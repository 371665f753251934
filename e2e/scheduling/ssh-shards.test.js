const {execSync, spawnSync} = require('node:child_process');
const fs = require('node:fs');
const {join} = require('node:path');
const {start} = require('../support/process');
const {installed, node, project, SEGFAULT} = require('../support/project');
const {findProgram} = require('../support/process');
const {startSshd} = require('../support/sshd');

const SCRIPT = join(__dirname, '../../examples/ssh-shards/run-shards.sh');
const HOSTS = ['one.invalid', 'two.invalid'];

const missing = ['sshd', 'ssh', 'ssh-keygen', 'rsync'].filter(name => !findProgram(name));
// moreutils has another program called parallel.
if (!String(spawnSync('parallel', ['--minversion', '0']).stdout).match(/^\d{8}/))
  missing.push('GNU Parallel');
const suite = missing.length > 0 ? describe.skip : describe;
const reason = missing.length > 0 ? ` (skipped: ${missing.join(', ')} not installed)` : '';

const passing = name => `test('${name}', () => {});`;

suite(`examples/ssh-shards${reason}`, () => {
  let sshd;
  let app;
  let env;

  beforeAll(async () => {
    sshd = await startSshd(HOSTS);
    // The root is not the folder that the script runs in, and paths must hold all the same.
    const config = {rootDir: 'src', transform: {}, globalSetup: './setup.js', watchman: false};
    app = project({'src/setup.js': 'module.exports = () => {};'}, {config, abort: {crashRetries: 0}});
    const bin = require(installed('jest-abort/package.json')).bin['jest-abort'];
    for (const [name, path] of Object.entries({
      jest: 'jest/bin/jest.js',
      'jest-abort': `jest-abort/${bin}`,
    })) {
      app.write({[`node_modules/.bin/${name}`]: `#!/bin/sh\nexec '${node}' '${installed(path)}' "$@"\n`});
      fs.chmodSync(app.path(`node_modules/.bin/${name}`), 0o755);
    }

    // The script writes under the home folder at both ends, so neither may be the real one.
    const home = project({}).dir;
    const remote = execSync(`${sshd.ssh} ${HOSTS[0]} 'echo "$HOME"; pwd'`, {encoding: 'utf8'});
    expect(remote).toBe(`${sshd.home(HOSTS[0])}\n`.repeat(2));
    env = {PARALLEL_SSH: sshd.ssh, PARALLEL_HOME: home, HOME: home, PARALLEL: ''};
  });
  afterAll(() => sshd?.stop());

  async function runShards(...args) {
    // Jest runs an inner beforeAll even when the outer one failed.
    if (!env) throw new Error('The hosts are not ready.');
    const ended = await start(SCRIPT, [HOSTS.join(), ...args], {cwd: app.dir, env}).done;
    if (!app.exists('shard-results/report.json')) throw new Error(`No report was written:\n${ended.output}`);
    const json = JSON.parse(app.read('shard-results/report.json'));
    const tests = json.testResults.flatMap(file => file.assertionResults);
    return {
      ...ended,
      json,
      verdicts: tests.map(({status, fullName}) => `${status}: ${fullName}`).sort(),
      message: name => tests.find(({fullName}) => fullName === name).failureMessages.join('\n'),
    };
  }

  describe('with a crashing test, and a shard killed part-way', () => {
    let run;
    beforeAll(async () => {
      app.write({
        'src/a.test.js': `${passing('a1')} test('segfaults', () => {${SEGFAULT}}); ${passing('a3')}`,
        'src/b.test.js': `${passing('b1')}
          test('is cut off', () => {
            process.kill(process.ppid, 'SIGKILL');
            process.kill(process.pid, 'SIGKILL');
          });
          ${passing('b3')}`,
      });
      run = await runShards('2');
    });

    test('fails, and keeps every finished verdict in one report', () => {
      expect(run.verdicts).toEqual([
        'failed: is cut off',
        'failed: segfaults',
        'passed: a1',
        'passed: a3',
        'passed: b1',
        'pending: b3',
      ]);
      expect(run.status).toBe(1);
    });

    test('says why each test failed', () => {
      expect(run.message('segfaults')).toContain('SIGSEGV');
      expect(run.message('is cut off')).toContain("the death of Jest's process");
      expect(run.stderr).toMatch(/shard \d\/2: This run is not complete/);
    });

    test('writes JUnit and HTML', () => {
      expect(app.read('shard-results/junit.xml').match(/<testcase /g)).toHaveLength(6);
      expect(app.read('shard-results/report.html')).toContain('is cut off');
    });

    test('leaves no copy of the project on either host', () => {
      const left = HOSTS.flatMap(host => fs.readdirSync(sshd.home(host), {recursive: true}));
      expect(left.filter(path => /src|node_modules|shard-results/.test(path))).toEqual([]);
    });
  });

  test('passes when all pass, shards by the timings, records new ones and hands arguments to Jest', async () => {
    const noting = name => `
      test('${name} runs', () => console.log('${name} is on', process.env.HOME));
      test('is not wanted', () => {throw new Error();});`;
    app.write({
      ...Object.fromEntries(['a', 'b', 'c'].map(name => [`src/${name}.test.js`, noting(name)])),
      'jest-timings.json': {version: 1, files: {'a.test.js': 1e6, 'b.test.js': 1e6, 'c.test.js': 9e6}},
    });
    const run = await runShards('2', '-i', '-t', '^(a|b|c) runs$');

    expect(run.verdicts.filter(verdict => !verdict.startsWith('pending'))).toEqual([
      'passed: a runs',
      'passed: b runs',
      'passed: c runs',
    ]);
    expect(run.status).toBe(0);
    const homeOf = name => new RegExp(`${name} is on (/\\S+)`).exec(run.output)[1];
    expect(homeOf('a')).toBe(homeOf('b'));
    expect([homeOf('a'), homeOf('c')].sort()).toEqual(HOSTS.map(sshd.home));
    const {files} = JSON.parse(app.read('jest-timings.json'));
    expect(Object.keys(files)).toEqual(['a.test.js', 'b.test.js', 'c.test.js']);
    expect(files['c.test.js']).toBeLessThan(1e6);
  });

  test("fails for a shard that exits 0 before its tests, rather than use an earlier run's", async () => {
    fs.rmSync(app.path('src/c.test.js'), {force: true});
    app.write({
      'src/a.test.js': passing('runs'),
      'src/b.test.js': passing('runs'),
      'src/setup.js': 'module.exports = ({shard}) => shard.shardIndex === 2 && process.exit(0);',
    });
    const run = await runShards('2');

    expect(run.verdicts).toEqual(['passed: runs']);
    expect(run.output).toMatch(/shard 2\/2: Jest never reached its tests/);
    expect(run.status).toBe(1);
  });
});
