const {once, project, SEGFAULT, summarize} = require('../support/project');
const {IN_ORDER} = require('../support/stored');

const withReporter = (options = {}, others = ['default']) => ({
  ...IN_ORDER,
  reporters: [...others, ['jest-abort/reporter', options]],
});
const HOSTILE = '<img src=x> | [link](target) `code` *bold* @name \u001b[31m\n# heading';

describe('after crashes', () => {
  let subject, run, table;
  beforeAll(async () => {
    const outputs = {json: 'out/r.json', junit: '<rootDir>/out/r.xml', csv: 'r.csv', html: 'out/r.html'};
    subject = project(
      {
        'a.test.js': `test('passes', () => {});
          describe('block', () => { test('always', () => { ${SEGFAULT} }); });
          test('throws', () => { throw new Error('plain'); });`,
        'b.test.js': `test(${JSON.stringify(HOSTILE)}, () => { ${once('process.exit(3);')} });`,
        'summary.md': 'An earlier step\n',
      },
      {config: withReporter(outputs)},
    );
    run = await subject.jest(['-i'], {env: {GITHUB_STEP_SUMMARY: subject.path('summary.md')}});
    table = run.stderr.slice(run.stderr.indexOf('jest-abort: 2 tests crashed'));
  });

  test('the table gives test, cause, whether it recurred and how to run it', () => {
    const [heading, columns, ...rows] = table.split('\n').map(line => line.trim().split(/ {2,}/));
    expect(heading).toEqual(['jest-abort: 2 tests crashed']);
    expect(columns).toEqual(['Test', 'Cause', 'Crashed again']);
    expect(rows.slice(0, 3)).toEqual([
      ['a.test.js › block › always', 'SIGSEGV', 'yes (2 of 2 tries)'],
      ["npx jest --runTestsByPath a.test.js -t '^block always$'"],
      [expect.stringMatching(/^b\.test\.js › <img .* heading$/), 'exit code 3', 'no'],
    ]);
    expect(table.split('Test Suites:')[0]).not.toContain('throws');
    expect(table).not.toContain('\u001b');
  });

  test("the JSON file has Jest's own results", () => {
    const written = summarize(JSON.parse(subject.read('out/r.json')), subject.dir);
    expect(written.tests).toEqual(run.tests);
    expect(written.json).toMatchObject({success: false, numFailedTests: 3, numPassedTests: 1});
  });

  test('the JUnit, CSV and HTML files are written', () => {
    expect(subject.read('out/r.xml')).toMatch(/<testsuites [^>]*tests="4"/);
    expect(subject.read('out/r.xml')).toMatch(/name="block always"[^]*SIGSEGV/);
    expect(subject.read('r.csv')).toMatch(/always.*failed/);
    expect(subject.read('out/r.html')).toMatch(/^<!doctype html>[^]*SIGSEGV/i);
  });

  test('the job summary is appended, and a title in it stays text', () => {
    const summary = subject.read('summary.md');
    expect(summary).toMatch(
      /^An earlier step\n\n### Jest: failed, 2 tests crashed\n\n3 failed, 1 passed in 2 files\n/,
    );
    const html = require('markdown-it')({html: true}).render(summary);
    expect(html).toMatch(/<code>[^<]*&lt;img src=x&gt; \| \[link\]\(target\) `code` \*bold\* @name/);
    expect(html).not.toMatch(/<img|<a /);
  });
});

describe('without a crash', () => {
  const files = {'a.test.js': `test('passes', () => {});`};

  test('it prints nothing', async () => {
    const run = await project(files, {config: withReporter({}, [])}).startJest().done;
    expect(run).toMatchObject({status: 0, output: ''});
  });

  test('a file that cannot be written fails the run, and the others are still written', async () => {
    const subject = project(files, {config: withReporter({json: 'a.test.js/r.json', csv: 'r.csv'}, [])});
    const run = await subject.startJest().done;
    expect(run.status).toBe(1);
    expect(run.stderr).toMatch(/cannot write .*r\.json/);
    expect(subject.read('r.csv')).toContain('passes');
  });

  test.each([
    [{junti: 'r.xml'}, /junti[^]*junit/],
    [{html: true}, /html[^]*a file path/],
  ])('the options %j are refused before any test runs', async (options, message) => {
    const run = await project(files, {config: withReporter(options)}).startJest().done;
    expect(run.status).toBe(1);
    expect(run.stderr).toMatch(message);
    expect(run.stderr).not.toContain('PASS');
  });
});

test('under --bail the table and the files are still written', async () => {
  const subject = project(
    {'a.test.js': `test('dies', () => { ${SEGFAULT} });`, 'b.test.js': `test('later', () => {});`},
    {config: withReporter({json: 'r.json'}), abort: {crashRetries: 0}},
  );
  const run = await subject.startJest(['-i', '--bail']).done;
  expect(run.status).toBe(1);
  expect(run.stderr.match(/a\.test\.js › dies +SIGSEGV +not tried/g)).toHaveLength(1);
  const written = summarize(JSON.parse(subject.read('r.json')), subject.dir);
  expect(written.verdicts).toEqual(['failed: dies']);
  expect(written.json.success).toBe(false);
});
