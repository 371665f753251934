const {project} = require('../support/project');

const config = {transform: {}, testSequencer: require.resolve('../support/name-sequencer')};
const UNRELATED = "test('unrelated', () => expect(1).toBe(2));";
const run = (change, victim, abort) =>
  project(
    {
      'node_modules/blocker/index.js':
        "exports.block = () => (require('http').get = () => { throw new Error('blocked'); });",
      'data.txt': '',
      'a.test.js': `test('changes', () => { ${change} });`,
      'b.test.js': `test('victim', () => {\n${victim}\n});\n${UNRELATED}`,
    },
    {config, abort},
  ).jest(['-i']);
const BLOCKED = [
  "require('blocker').block();",
  "require('http').get('http://127.0.0.1:1').on('error', () => {}).destroy();",
];

test.each([
  ['http.get replaced (by blocker)', ...BLOCKED],
  [
    'os.hostname replaced (by a.test.js:1)',
    "require('os').hostname = () => 'fake';",
    "expect(require('os').hostname()).not.toBe('fake');",
  ],
  [
    'the working directory changed, to ',
    "process.chdir('node_modules');",
    "require('fs').readFileSync('data.txt');",
  ],
  ['the umask changed, to 0o077', 'process.umask(0o77);', 'expect(process.umask()).not.toBe(0o77);'],
])('says that an earlier file left %s, under the failure that it bears on', async (left, change, victim) => {
  const result = await run(change, victim);

  expect(result.message('victim')).toContain(`a.test.js ran earlier in this worker and left ${left}`);
  expect(result.message('unrelated')).not.toContain('ran earlier');
  expect(result.stderr.match(/ran earlier.* `isolate: 'file'` avoids that\./g)).toHaveLength(1);
});

test('says nothing of a change that was undone', async () => {
  const result = await run(
    "jest.spyOn(require('os'), 'hostname').mockRestore();",
    "expect(require('os').hostname()).toBe('fake');",
  );

  expect(result.message('victim')).not.toContain('ran earlier');
});

test("says nothing at 'off'", async () => {
  const result = await run(...BLOCKED, {findings: {changedState: 'off'}});

  expect(result.message('victim')).toMatch(/^Error: blocked(?![^]*ran earlier)/);
});

test("isolate: 'file' does avoid it", async () => {
  expect((await run(...BLOCKED, {isolate: 'file'})).verdicts).toContain('passed: victim');
});
