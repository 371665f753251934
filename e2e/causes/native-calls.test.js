// Each fault is planted at a known line, which the first message has to name.
const fs = require('node:fs');
const {stripVTControlCharacters} = require('node:util');
const {project, installed, once, SEGFAULT} = require('../support/project');

const faults = "const faults = require('faults');";
// Following calls gets a share of the timeout, which a busy machine must not use up.
const one = (name, body) => ({
  [`${name}.test.js`]: `${faults}\ntest('${name}', async () => {\n${body}\n}, 60000);`,
});

let app, run;
beforeAll(async () => {
  app = project(
    {
      'lib.js': `exports.decode = function decode() {\n  ${SEGFAULT}\n};`,
      ...one('function', "require('./lib').decode();"),
      ...one('method', 'const image = new faults.Image();\nimage.decode();'),
      ...one('callback', 'faults.callBackThenSegfault(() => {\nfaults.nothing(); });'),
      ...one('busy', 'for (let i = 0; i < 1e6; i++) faults.nothing();\nfaults.segfault();'),
      ...one('thread', 'faults.segfaultInThread(); await new Promise(resolve => setTimeout(resolve, 4000));'),
      ...one('once', once('faults.segfault();')),
      ...one('library', "require('wrapper')(faults.segfault);"),
      'node_modules/wrapper/index.js': 'const inner = fn => fn();\nmodule.exports = fn => inner(fn);',
      'hook.test.js': `test('fine', () => {});\nafterAll(() => {\n${SEGFAULT}\n});`,
      'plugin.js':
        "exports.crash = event => require('fs').appendFileSync('events', JSON.stringify(event) + '\\n');",
    },
    {
      abort: {plugin: './plugin.js'},
      config: {
        transform: {},
        reporters: ['default', ['jest-abort/reporter', {html: 'report.html'}]],
      },
    },
  );
  run = await app.jest(['-w2']);
});

test('names the function, the addon with its version, and the stack of the call', () => {
  expect(run.message('function')).toMatch(
    /It died during a call to segfault\(\), a function of the addon faults@1\.2\.3 \(.*faults\.node\)\.\nIt was called at:\n +\| at .*decode \(lib\.js:2:\d+\)\n +\| at .*function\.test\.js:3:/,
  );
  expect(run.message('function')).toContain('(function.test.js:2, phase test');
  expect(run.message('function').split('\n').length).toBeLessThanOrEqual(25);
});

test("the code frame is at the innermost line of the user's own code", () => {
  expect(stripVTControlCharacters(run.stderr)).toMatch(/> 2 \| {3}require\('faults'\)\.segfault/);
});

test.each([
  ['method', /It died during a call to Image\.decode\(\)[^]*method\.test\.js:4:/],
  ['callback', /It died during a call to callBackThenSegfault\(\)[^]*callback\.test\.js:3:/],
  ['busy', /It died during a call to segfault\(\)[^]*busy\.test\.js:4:/],
  ['library', /It was called under 2 frames in wrapper, .*\n +\| at .*library\.test\.js:3:/],
  ['(crash in afterAll hook)', /It died during a call to segfault\(\)[^]*hook\.test\.js:3:/],
  [
    'thread',
    /No call to an addon's exports was in progress\. The last to return was segfaultInThread\(\)\.\n.*addons:\n +\| faults@1\.2\.3/,
  ],
  ['once', /had loaded these addons:\n +\| faults@1\.2\.3[^]*did not crash again/],
])('%s', (name, expected) => {
  expect(run.message(name)).toMatch(expected);
});

// swc is an addon too, and on a busy machine its functions use up the time for setting breakpoints. So it has a project
// of its own, and `faults` is loaded before the test, where the function that the file names is followed first.
test('a line of TypeScript is that of the source', async () => {
  const source = `${faults}\ninterface Size {\n  width: number;\n}\ntest('typed', (): void => {\n  faults.segfault();\n}, 60000);`;
  const result = await project(
    {'typed.test.ts': source},
    {config: {transform: {'\\.ts$': '@swc/jest'}}},
  ).jest();

  expect(result.message('typed')).toMatch(/It was called at:\n +\| at .*typed\.test\.ts:6:/);
});

test('the facts are fields of the crash log and of the crash hook, and are in the HTML report', () => {
  const facts = {
    call: {kind: 'native', name: 'segfault', addon: {name: 'faults', version: '1.2.3'}},
    stack: expect.stringContaining('lib.js:2:'),
  };
  const last = lines => lines.findLast(({test}) => test === 'function');

  expect(last(app.crashes())).toMatchObject(facts);
  expect(last(app.crashes('events'))).toMatchObject(facts);
  expect(app.read('report.html')).toContain('"culprit":"segfault in faults@1.2.3"');
});

test('a death while an addon loads names it, and an engines field that excludes this Node', async () => {
  const subject = project({
    'dies-on-load': '',
    'node_modules/modern/package.json': {
      name: 'modern',
      version: '13.0.0',
      main: 'modern.node',
      engines: {node: '>=99'},
    },
    'node_modules/modern/modern.node': fs.readFileSync(installed('faults/faults.node')),
    'a.test.js': "\nrequire('modern');\ntest('never', () => {});",
  });
  const message = (await subject.jest()).message('(crash while loading the file)');

  expect(message).toMatch(
    /while loading the addon modern@13\.0\.0 .*\nmodern asks for Node >=99, and this is v\d+[^]*a\.test\.js:2:/,
  );
});

test('of thousands of functions, those that the test names are followed first, and the rest only for a while', async () => {
  const result = await project({
    'many-functions': '',
    ...one('named', 'faults.segfault();'),
    ...one('unnamed', "faults['seg' + 'fault']();"),
  }).jest();

  expect(result.message('named')).toContain('It died during a call to segfault()');
  expect(result.message('unnamed')).toContain('a function of an addon that there was no time to follow');
});

test("with no addon, it says so and gives Node's version", async () => {
  const source = `test('dies', () => { ${once("require('child_process').exec('kill -SEGV ' + process.pid); return new Promise(() => {});")} });`;

  expect((await project({'a.test.js': source}).jest()).message('dies')).toMatch(
    /loaded no native addon.* Node v\d+\.\d+/,
  );
});

test('a signal that a test sends its own process is no fault in native code', async () => {
  const source = "test('dies', () => {\n  process.kill(process.pid, 'SIGSEGV'); for (;;);\n});";
  const message = (await project({'a.test.js': source}).jest()).message('dies');

  expect(message).toMatch(/killed by SIGSEGV, which it sent to itself[^]*a\.test\.js:2:/);
  expect(message).not.toMatch(/in native|addon/);
});

test("under flakyCrashes: 'pass', the try that decides is not watched, and one more is", async () => {
  const watched = "require('fs').appendFileSync('tries', 'x');";
  const subject = project(one('always', `${watched} faults.segfault();`), {abort: {flakyCrashes: 'pass'}});

  expect((await subject.jest()).message('always')).toMatch(
    /It died during a call to segfault[^]*3 of 3 tries/,
  );
  expect(subject.crashes().map(({call}) => call?.name)).toEqual([undefined, undefined, 'segfault']);
});

test("under flakyCrashes: 'pass', a watched try that gets through excuses nothing", async () => {
  const twice = `${once('faults.segfault();', 'first')} ${once('faults.segfault();', 'second')}`;

  expect((await project(one('twice', twice), {abort: {flakyCrashes: 'pass'}}).jest()).verdicts).toEqual([
    'failed: twice',
  ]);
});
