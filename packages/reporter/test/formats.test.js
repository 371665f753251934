const fs = require('node:fs');
const {dirname, join} = require('node:path');
const {notRun} = require('../../core/src/verdicts/kinds');
const {writeReports} = require('../src');
const {crashTable} = require('../src/summary/crash-table');

const {writeAtomically} = require('../src/output/write');
const {HOSTILE, SHOWN, crash, file, report, scratch, verdict} = require('./support/build');
const {all, junitFaults, read, recounted, rowsOf, testsIn, xmlOf} = require('./support/read-back');

const {folder, outputs, save} = scratch();
const crashed = (title, status = 'failed', recurrence = {crashes: 2, survived: false}) => ({
  ...verdict(title, status, 'It died'),
  failureDetails: [
    {message: 'It died', crash: crash('a.test.js', title, {command: 'npx jest a'}), recurrence},
  ],
});

describe('every kind of result', () => {
  const paths = outputs(
    report([
      file('a.test.js', [
        'top',
        verdict('outer > inner > fails', 'failed'),
        crashed('dies'),
        crashed('flaky', 'passed'),
      ]),
      file(
        'b.test.js',
        [verdict('off', 'pending'), verdict('later', 'todo'), notRun(['unreached'], 'no time')],
        {project: 'web'},
      ),
      file('c.test.js', [], {error: 'SyntaxError: no'}),
    ]),
  );

  test('JUnit keeps to the schemas, with true totals', () => {
    expect(junitFaults(paths.junit)).toEqual([]);
    const cases = all(xmlOf(paths.junit), 'testcase');
    expect(
      cases.map(node => [node.getAttribute('name'), node.firstChild?.tagName, node.textContent]),
    ).toEqual([
      [' top', undefined, ''],
      ['outer inner fails', 'failure', 'Error: no'],
      [' dies', 'failure', 'It died'],
      [' flaky', 'system-err', 'It died'],
      [' off', 'skipped', ''],
      [' later', 'skipped', ''],
      [' unreached', 'skipped', 'Not run: no time.'],
      ['c.test.js', 'error', 'SyntaxError: no'],
    ]);
  });

  test('JSON has true totals', () => {
    const json = JSON.parse(read(paths.json));
    expect(json).toMatchObject({...recounted(json), numTotalTests: 7, numRuntimeErrorTestSuites: 1});
  });

  test('CSV has what Excel needs, and a row for each', () => {
    expect(read(paths.csv)).toMatch(/^\ufefffile,project,test,status,duration_ms,crash,message\r\n/);
    expect(rowsOf(paths.csv).map(row => Object.values(row).join('|'))).toEqual([
      'a.test.js||top|passed|5||',
      'a.test.js||outer inner fails|failed|5||Error: no',
      'a.test.js||dies|failed|5|signal|It died',
      'a.test.js||flaky|passed|5|signal|It died',
      'b.test.js|web|off|skipped|5||',
      'b.test.js|web|later|todo|5||',
      'b.test.js|web|unreached|not run|||Not run: no time.',
      'c.test.js||Test suite failed to run|failed|||SyntaxError: no',
    ]);
  });
});

describe('hostile titles and messages', () => {
  const paths = outputs(
    report([
      file(
        '=<a>.test.js',
        HOSTILE.map(title => verdict([title], 'failed', title)),
      ),
    ]),
  );

  test.each(['junit', 'csv', 'html'])('stay text in %s', format => {
    expect(testsIn(format, paths[format]).map(({name}) => name)).toEqual(SHOWN);
  });

  test('are exact in JSON', () => {
    expect(testsIn('json', paths.json).map(({name, message}) => [name, message])).toEqual(
      HOSTILE.map(title => [title, title]),
    );
  });

  test('leave JUnit valid', () => expect(junitFaults(paths.junit)).toEqual([]));

  test('start no formula in any CSV cell', () => {
    const cells = rowsOf(paths.csv).flatMap(Object.values);
    expect(cells).toContain("'=SUM(A1:A9)");
    expect(cells.filter(text => /^\s*[=+@-]/.test(text))).toEqual([]);
  });

  test('are cut to what a spreadsheet cell takes', () => {
    const {csv} = outputs(report([file('a.test.js', [verdict('long', 'failed', 'x'.repeat(40_000))])]));
    expect(rowsOf(csv)[0].message).toBe(`${'x'.repeat(32_000)}… [8000 more characters cut]`);
  });

  test('cannot act on a terminal', () => {
    const hostile = report([file('a.test.js', [crashed(['\u001b[2J<b>|*x*\n[a](b)'])])]);
    expect(crashTable(hostile)).toContain(
      'a.test.js › <b>|*x*\\n[a](b)  SIGSEGV  yes (2 of 2 tries)\n    npx jest a',
    );
  });
});

test('the crash table keeps its columns for a long path and a huge title', () => {
  const long = file(`${'packages/'.repeat(20)}a.test.js`, [crashed(['t'.repeat(5000)])]);
  const rows = crashTable(report([long, file('b.test.js', [crashed(['short'])])])).split('\n');

  expect(rows[2]).toMatch(/^ {2}….*packages\/a\.test\.js › t+… {2}SIGSEGV/);
  expect([rows[2].indexOf('SIGSEGV'), rows[4].indexOf('SIGSEGV')]).toEqual([84, 84]);
  expect(rows[1].indexOf('Cause')).toBe(84);
});

describe('writing', () => {
  const small = report([file('a.test.js', ['a'])]);

  test('a failure half way leaves the old file and nothing else', () => {
    const path = save('report.xml', 'old');
    function* pieces() {
      yield 'x'.repeat(1e6);
      expect(read(path)).toBe('old');
      throw new Error('disk full');
    }
    expect(() => writeAtomically(path, pieces())).toThrow(`cannot write ${path}: disk full`);
    expect([read(path), fs.readdirSync(dirname(path))]).toEqual(['old', ['report.xml']]);
  });

  test('a link stays a link, and the file keeps its mode', () => {
    const [target, link] = [save('target.csv', 'old'), join(folder(), 'link.csv')];
    fs.chmodSync(target, 0o640);
    fs.symlinkSync(target, link);
    writeReports(small, {csv: link});
    expect([fs.readlinkSync(link), fs.statSync(target).mode & 0o777, rowsOf(target).length]).toEqual([
      target,
      0o640,
      1,
    ]);
  });

  test('one path that cannot be written does not cost the others', () => {
    const [json, csv] = [join(save('file', ''), 'r.json'), join(folder(), 'new/folder/r.csv')];
    expect(() => writeReports(small, {json, csv})).toThrow(`cannot write ${json}`);
    expect(rowsOf(csv)).toHaveLength(1);
  });

  test('wrong options are named', () => {
    const path = join(folder(), 'r');
    expect(() => writeReports(small, {json: path, csv: path})).toThrow('is named for two formats');
    expect(() => writeReports(small, {junti: path})).toThrow(/junti[^]*junit/);
  });
});

test.each([
  [undefined, ['app:  t', 'web:  t', ' t']],
  ['file', ['app.src.a_test_ts', 'web.src.a_test_ts', 'web.src.b_test_ts']],
])('JUnit tells one file in two projects apart, with junitClassname %s', (junitClassname, classnames) => {
  const junit = join(folder(), 'junit.xml');
  const files = [
    ['a', 'app'],
    ['a', 'web'],
    ['b', 'web'],
  ].map(([name, project]) => file(`src/${name}.test.ts`, ['t'], {project}));
  writeReports(report(files), {junit, junitClassname});

  expect(all(xmlOf(junit), 'testcase').map(one => one.getAttribute('classname'))).toEqual(classnames);
});
