// Our reports beside those of real Jest and real jest-junit, and `postprocess` on theirs.
const fs = require('node:fs');
const {
  all,
  junitFaults,
  linesIn,
  recounted,
  xmlOf,
} = require('../../packages/reporter/test/support/read-back');
const {patchReports, readCrashLog} = require('../../packages/reporter/dist');
const {SEGFAULT, once, project} = require('../support/project');

const junit = (outputName, options) => ['jest-junit', {outputName, ...options}];
const OURS = {json: 'ours.json', junit: 'ours.xml', csv: 'ours.csv', html: 'ours.html'};
const flags = outputs => Object.entries(outputs).flatMap(([name, path]) => [`--${name}`, path]);
const TEMPLATES = {
  'plain.xml': {},
  'files.xml': {addFileAttribute: 'true'},
  'paths.xml': {usePathForSuiteName: 'true'},
  'split.xml': {classNameTemplate: '{classname}', titleTemplate: '{title}', ancestorSeparator: ' › '},
  'labelled.xml': {classNameTemplate: '{filepath}'},
};

let app, run;
const THEIRS = ['jest.json', ...Object.keys(TEMPLATES)];
const formatOf = name => (name.endsWith('.json') ? 'json' : 'junit');
const patch = (log, name) => patchReports(readCrashLog(app.path(log)), {[formatOf(name)]: app.path(name)});
const casesOf = name => all(xmlOf(app.path(name)), 'testcase');

beforeAll(async () => {
  app = project(
    {
      'math.test.js': `
        describe('math', () => describe('<big> & "small"', () => {
          test('adds', () => expect(1).toMatchSnapshot());
          test('adds up', () => {});
          test('dies', () => {});
          test('dies', () => { ${SEGFAULT} });
        }));
        test('fails', () => expect(1).toBe(2));
        test.skip('is skipped', () => {});
        describe('db', () => {
          beforeAll(() => process.exit(3));
          test('reads', () => {});
          test('writes', () => {});
        });`,
      'sub/math.test.js': `test('fails', () => {}); test('is flaky', () => { ${once(SEGFAULT)} });`,
      'load.test.js': SEGFAULT,
      'off.test.js': "test.skip('is off', () => {});",
    },
    {
      abort: {crashLog: 'crashes.jsonl', flakyCrashes: 'pass'},
      config: {
        transform: {},
        reporters: [
          ['jest-abort/reporter', OURS],
          ...Object.entries(TEMPLATES).map(entry => junit(...entry)),
        ],
      },
    },
  );
  run = await app.jest(['--ci=false'], {env: {GITHUB_STEP_SUMMARY: app.path('summary.md')}});
  app.write({'jest.json': run.json});
});

test("our JSON is Jest's, apart from times", () => {
  const steady = ({testResults, ...rest}) => ({
    ...rest,
    testResults: testResults.map(suite => ({
      ...suite,
      startTime: typeof suite.startTime,
      endTime: typeof suite.endTime,
    })),
  });
  expect(run.json).toMatchObject({numFailedTests: 5, numPendingTestSuites: 1, snapshot: {added: 1}});
  expect(steady(JSON.parse(app.read(OURS.json)))).toEqual(steady(run.json));
});

test('our JUnit names and judges cases as jest-junit does', () => {
  const facts = name =>
    casesOf(name).map(node => [
      ...['classname', 'name'].map(attribute => node.getAttribute(attribute)),
      ...['failure', 'skipped'].map(child => all(node, child).length),
    ]);
  expect(facts(OURS.junit)).toHaveLength(12);
  expect(facts(OURS.junit)).toEqual(facts('plain.xml'));
  expect(junitFaults(app.path(OURS.junit))).toEqual([]);
});

test('the closing table and the job summary name each crash', () => {
  expect(run.stderr).toMatch(
    /math\.test\.js › math › <big> & "small" › dies +SIGSEGV +yes \(3 of 3 tries\)\n +npx jest /,
  );
  expect(run.stderr).toMatch(/is flaky +SIGSEGV +no, so it passed/);
  expect(app.read('summary.md')).toMatch(
    /### Jest: failed, 5 tests crashed[^]*\*\*crashed\*\* ` db › reads `/,
  );
});

test('reports that show the crashes already are left as they are', async () => {
  const names = [...Object.values(OURS), ...THEIRS];
  const before = names.map(name => app.read(name));
  const {status, stdout} = await app.cli(['postprocess', '--crash-log', 'crashes.jsonl', ...flags(OURS)]);
  expect([status, stdout]).toEqual([
    0,
    Object.values(OURS)
      .map(name => `${name}: nothing to add\n`)
      .join(''),
  ]);
  for (const name of THEIRS) patch('crashes.jsonl', name);
  expect(names.map(name => app.read(name))).toEqual(before);
});

test('the log alone makes reports with the same crashes', async () => {
  const fresh = Object.fromEntries(Object.entries(OURS).map(([name, path]) => [name, `new/${path}`]));
  const {stdout} = await app.cli(['postprocess', ...flags(fresh)], {
    env: {JEST_ABORT_CRASH_LOG: 'crashes.jsonl'},
  });
  expect(stdout).toContain('new/ours.xml: 4 crashed tests added\n');
  for (const [format, path] of Object.entries(fresh))
    expect(linesIn(format, app.path(path), app.dir).sort()).toEqual([
      'failed: load.test.js: (crash while loading the file)',
      'failed: math.test.js: db reads',
      'failed: math.test.js: db writes',
      'failed: math.test.js: math <big> & "small" dies',
    ]);
});

test.each(THEIRS)("another tool's log fails exactly its tests in %s", name => {
  const [format, copy] = [formatOf(name), `patched-${name}`];
  const lines = [
    {file: 'math.test.js', test: 'math <big> & "small" adds'},
    {file: 'off.test.js', test: 'is off'},
    {file: 'lost.test.js', test: 'was lost'},
  ];
  app.write({[copy]: app.read(name), 'foreign.jsonl': lines.map(line => JSON.stringify(line)).join('\n')});
  expect(patch('foreign.jsonl', copy)).toEqual({[format]: 3});

  const [before, after] = [name, copy].map(path => linesIn(format, app.path(path), app.dir));
  const failed = before.map(line => (/(?:adds|is off)$/.test(line) ? line.replace(/^\w+/, 'failed') : line));
  expect(after).toEqual([...failed, 'failed: lost.test.js: was lost']);
  if (format === 'json')
    expect(JSON.parse(app.read(copy))).toMatchObject(recounted(JSON.parse(app.read(copy))));
  else expect(junitFaults(app.path(copy))).toEqual(junitFaults(app.path(name)));
});

test('a report that cannot be understood gives exit code 2, and the others are still patched', async () => {
  app.write({'torn.json': app.read('jest.json').slice(0, 500)});
  const {status, stderr} = await app.cli([
    'postprocess',
    '--crash-log',
    'crashes.jsonl',
    '--json',
    'torn.json',
    '--csv',
    'late.csv',
  ]);
  expect([status, stderr]).toEqual([
    2,
    expect.stringMatching(/^jest-abort: torn\.json was left untouched, .*line 1: .*\n$/),
  ]);
  expect(app.read('torn.json')).toHaveLength(500);
  expect(linesIn('csv', app.path('late.csv'))).toHaveLength(4);
  expect(fs.readdirSync(app.dir).filter(name => name.endsWith('.tmp'))).toEqual([]);
});

test.each([
  [['--json', 'a.json'], 'postprocess needs --crash-log'],
  [['--crash-log', 'crashes.jsonl'], 'postprocess needs a report'],
  [['--crash-log', 'none.jsonl', '--json', 'a.json'], 'cannot read none.jsonl'],
])('postprocess %j is wrong usage', async (args, message) => {
  expect(await app.cli(['postprocess', ...args])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(app.exists('a.json')).toBe(false);
});

test("a passed namesake in jest-junit's report, which has no file names, is left alone", async () => {
  const app = project(
    {'a.test.js': `test('works', () => { ${SEGFAULT} });`, 'b.test.js': "test('works', () => {});"},
    {abort: {crashLog: 'crashes.jsonl'}},
  );
  await app.jest(['a.test.js']);
  await app.jest(['b.test.js', '--reporters=jest-junit']);
  const [passed] = /<testcase .*\s*<\/testcase>/.exec(app.read('junit.xml'));
  patchReports(readCrashLog(app.path('crashes.jsonl')), {junit: app.path('junit.xml')});

  expect(app.read('junit.xml')).toContain(passed);
  expect(app.read('junit.xml')).toMatch(/a\.test\.js[^]*<failure/);
});
