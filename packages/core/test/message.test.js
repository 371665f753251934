const {attribute} = require('../src/causes/blame');
const {crashMessage} = require('../src/messages/crash-message');
const {evidence} = require('./support/samples');

const titlePath = ['math', 'adds'];
const crash = attribute(
  evidence({
    marker: {test: 'math adds', titlePath, running: [{id: '0', test: 'math adds', titlePath}]},
    records: [
      {type: 'tests', tests: [{id: '0', titlePath, place: {line: 4, column: 3}}], sourceMap: null},
      {type: 'console', id: 'other', entry: {message: 'from another test'}},
      {type: 'console', id: '0', entry: {message: 'about to add'}},
    ],
    stderr: {text: '\u001b[31mbad pointer\u001b[0m\n', cut: false},
    earlierFiles: [{file: 'earlier.test.js', memory: {heap: 2 ** 27, rss: 2 ** 28}}],
  }),
);
const message = (changes, recurrence) =>
  crashMessage({...crash, ...changes}, {crashes: 1, survived: false, ...recurrence}, '/project');

test('it gives the cause, the place, the time, the last output and a command', () => {
  const text = message({command: 'npx jest a.test.js'});
  expect(text).toMatch(/^The worker was killed by SIGSEGV/);
  expect(text).toContain('this test was running (a.test.js:4, phase test, after 250 ms, worker 1)');
  expect(text).toContain('Last output:\n  | console: about to add\n  | stderr: bad pointer\n');
  expect(text).toContain('npx jest a.test.js');
});

test.each(['beforeAll', 'beforeEach', 'afterEach', 'afterAll'])('it names a %s hook', phase => {
  expect(message({phase})).toContain(`${phase} hook`);
});

test('it says whether the crash recurred, and lists earlier files only if it did not', () => {
  expect(message()).toContain('It was not tried again.');
  expect(message({}, {crashes: 2})).toContain('It crashed again in a fresh worker (2 of 2 tries).');
  expect(message({}, {crashes: 2})).not.toContain('earlier.test.js');
  expect(message({}, {survived: true})).toMatch(/did not crash again[^]*\| earlier\.test\.js/);
});

test("running out of memory shows the worker's memory file by file", () => {
  const text = message({cause: {kind: 'oom'}, memory: {heap: 2 ** 29, rss: 2 ** 30}});
  expect(text).toMatch(/128 MB heap +256 MB in all +after earlier\.test\.js\n.*512 MB heap/);
});

test("the innermost place in the user's code is the only line that Jest can take for a stack frame", () => {
  const text = message({
    cause: {kind: 'exit'},
    reason: 'The worker exited: process.exit(1) was called',
    stack:
      'Error\n    at quit (/project/lib.js:9:1)\n    at run (/project/node_modules/jest-circus/a.js:1:1)',
  });
  expect(text.match(/^\s*at .*/gm)).toEqual(['    at /project/lib.js:9:1']);
  expect(text).toContain('| at quit (lib.js:9:1)');
  expect(text).not.toContain('jest-circus');
});

test("a plugin's wording replaces the first paragraph, and the facts stay", () => {
  expect(message({message: 'GPU lost'})).toBe(message({}).replace(/.*/, 'GPU lost'));
});
