const {once, project} = require('../support/project');
const {withHttpServer} = require('../support/servers');

const env = withHttpServer();
const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
const UNRELATED = `test('unrelated', async () => expect(await Promise.resolve('x')).toBe('y'));
test('unrelated too', () => { const theme = {mode: 'dark'}; expect(theme.mode).toBe('light'); });`;
const run = (change, victim, abort) =>
  project(
    {
      'data.txt': '',
      'sub/other.txt': '',
      'a.test.js': `test('changes', async () => { ${change} });`,
      'b.test.js': `test('victim', async () => {\n${victim}\n});\n${UNRELATED}`,
    },
    {config, abort},
  ).jest(['-i'], {env});
const GET =
  "await new Promise((resolve, reject) => require('http').get(process.env.SITE, {agent: false}, response => resolve(response.resume())).on('error', reject));";
const BLOCKED = ["require('nock').disableNetConnect();", GET];

test.each([
  ['http.get replaced (by nock)', ...BLOCKED],
  ['http.get replaced (by nock13)', "require('nock13').disableNetConnect();", GET],
  [
    'os.hostname replaced (by a.test.js:1)',
    "require('os').hostname = () => 'fake';",
    "expect(require('os').hostname()).not.toBe('fake');",
  ],
  ['the working directory changed, to ', "process.chdir('sub');", "require('fs').readFileSync('data.txt');"],
  [
    'the working directory changed, to ',
    "process.chdir('sub');",
    "expect(require('path').resolve('.')).toBe(__dirname);",
  ],
  ['the umask changed, to 0o077', 'process.umask(0o77);', 'expect(process.umask()).not.toBe(0o77);'],
  [
    'the umask changed, to 0o077',
    'process.umask(0o77);',
    "const fs = require('fs'); fs.writeFileSync(__dirname + '/made', ''); expect(fs.statSync(__dirname + '/made').mode & 0o44).toBe(0o44);",
  ],
])('%#: says that an earlier file left %s, under the failure that met it', async (left, change, victim) => {
  const result = await run(change, victim);

  expect(result.message('victim')).toContain(`a.test.js ran earlier in this worker and left ${left}`);
  expect(result.message('unrelated') + result.message('unrelated too')).not.toContain('ran earlier');
  expect(result.stderr.match(/ran earlier.* `isolate: 'file'` avoids that\./g)).toHaveLength(1);
});

const unusedMock = nock => `const scope = require('${nock}')('http://example.test').get('/').reply(200);`;

test.each([
  [
    'a change that was undone',
    "jest.spyOn(require('os'), 'hostname').mockRestore();",
    "expect(require('os').hostname()).toBe('fake');",
  ],
  ["a file's own unused mock of nock 13", unusedMock('nock13'), `${unusedMock('nock13')} scope.done();`],
  ["a file's own unused mock of nock 14", unusedMock('nock'), `${unusedMock('nock')} scope.done();`],
  [
    'a missing file with an absolute path',
    "process.chdir('sub');",
    "require('fs').readFileSync(__dirname + '/missing');",
  ],
  [
    'a module that is loaded first',
    "process.chdir('sub'); process.umask(0o77);",
    "expect(require('semver').valid('x')).toBe('x');",
  ],
])('says nothing of %s', async (_, change, victim) => {
  const result = await run(change, victim);

  expect(result.verdicts).toContain('failed: victim');
  expect(result.stderr).not.toContain('ran earlier');
});

test("a flaky test is said to follow a file only if it met that file's change", async () => {
  const result = await run(...BLOCKED, {retryFailed: 1});
  const made = project(
    {'a.test.js': "test('a', () => {});", 'b.test.js': `test('b', () => { ${once('throw new Error();')} });`},
    {config, abort: {retryFailed: 1}},
  );

  expect(result.stderr).toMatch(/"victim" is flaky\. Failed in worker 1, after a\.test\.js;/);
  expect((await made.jest(['-i'])).stderr).toMatch(/"b" is flaky\. Failed in worker 1; passed/);
});

test("says nothing at 'off'", async () => {
  const result = await run(...BLOCKED, {findings: {changedState: 'off'}});

  expect(result.message('victim')).toMatch(/Disallowed net connect(?![^]*ran earlier)/);
});

test("isolate: 'file' does avoid it", async () => {
  expect((await run(...BLOCKED, {isolate: 'file'})).verdicts).toContain('passed: victim');
});
