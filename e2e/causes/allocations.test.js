const {project} = require('../support/project');

let app, run;
beforeAll(async () => {
  app = project(
    {
      'own.test.js': `function hoard() { const a = []; for (;;) a.push({s: 'x' + Math.random()}); }
test('own', () => {
  console.log('about to hoard');
  hoard();
});`,
      'node_modules/greedy/index.js':
        'exports.fill = function fill() { for (const a = []; ; ) a.push([Math.random(), {}]); };',
      'library.test.js': "test('library', function uses() {\n  require('greedy').fill();\n});",
      'mock.test.ts':
        "type Any = unknown;\n\ntest('mock', (): Any => {\n  const spy = jest.fn();\n  for (;;) spy(1);\n});",
    },
    {abort: {execArgv: ['--max-old-space-size=150']}, config: {transform: {'\\.ts$': '@swc/jest'}}},
  );
  run = await app.jest(['-w2']);
});

test.each([
  [
    'own',
    /\d\d MB {2}hoard \(own\.test\.js:1\)[^]*the test was at:\n.*hoard \(own\.test\.js:1:.*\n.*own\.test\.js:4:/,
  ],
  [
    'library',
    /\d\d MB {2}fill \(node_modules\/greedy\/index\.js:1\), from uses \(library\.test\.js:1\)[^]*library\.test\.js:2:/,
  ],
  ['mock', /\d\d MB .*jest-mock.*, from .*mock\.test\.ts:3\)[^]*mock\.test\.ts:5:/],
])("%s: the message has the sites with their sizes, and leads to the user's line", (name, expected) => {
  expect(run.message(name)).toMatch(expected);
  expect(run.message(name).split('\n').length).toBeLessThanOrEqual(25);
});

test("V8's dump is in the run folder, and not in the output", () => {
  const [, path] = /as it died is in (.*)/.exec(run.message('own'));

  expect(app.read(path)).toMatch(/Last few GCs[^]*heap out of memory/);
  expect(run.output).not.toMatch(/Last few GCs|Native stack trace/);
});
