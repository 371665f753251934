// Reports that other tools wrote.
const {crash, file, report, scratch} = require('./support/build');
const {bytesOf, junitFaults, linesIn, read} = require('./support/read-back');

const {outputs, patch, save} = scratch();
const DIES = {file: 'a.test.js', test: 'm dies', message: 'Größe'};
const MESSAGE = 'Größe\r\n\r\nThe crash log names it in a.test.js.';

function patched(format, text, lines = [DIES]) {
  const paths = {[format]: save('report', text)};
  patch(lines, paths);
  const once = bytesOf(paths);
  patch(lines, paths);
  expect(bytesOf(paths)).toEqual(once);
  return paths[format];
}

describe('CSV', () => {
  test.each([
    [
      'other names and order',
      'Result,Notes,Test Name\nPASS,"x",m ok\nPASS,y,m dies\n',
      'Result,Notes,Test Name\nPASS,"x",m ok\nfailed,y,m dies\n',
    ],
    [
      'semicolons',
      'test;status;error\r\nm ok, 1;passed;\r\n',
      `test;status;error\r\nm ok, 1;passed;\r\nm dies;failed;"${MESSAGE.replaceAll('\r', '')}"\r\n`,
    ],
    [
      'tabs and no last line end',
      'name\tstatus\nm ok\tpassed',
      'name\tstatus\nm ok\tpassed\nm dies\tfailed\n',
    ],
    [
      'a space after each comma',
      'id, test, status\n1, "a, b", passed\n2, m dies, passed\n',
      'id, test, status\n1, "a, b", passed\n2,m dies,failed\n',
    ],
    ["Excel's sep line", 'sep=|\ntest|status\n', 'sep=|\ntest|status\nm dies|failed\n'],
    [
      'a title and blank lines',
      'Nightly, 2026\n\ntest;status\n\nm dies;passed\n;\n',
      'Nightly, 2026\n\ntest;status\n\nm dies;failed\n;\n',
    ],
    [
      'its own word for a failure',
      'test,status\n"two\r\nlines",FAIL\nm dies,SKIP\n',
      'test,status\n"two\r\nlines",FAIL\nm dies,FAIL\n',
    ],
    [
      'describe blocks in a column',
      'suite,title,status\nn,dies,passed\nm,dies,passed\n',
      'suite,title,status\nn,dies,passed\nm,dies,failed\n',
    ],
    [
      'Windows paths',
      'file,test,status\n.\\a.test.js,m dies,passed\n',
      'file,test,status\n.\\a.test.js,m dies,failed\n',
    ],
  ])('with %s', (_, before, after) => {
    expect(read(patched('csv', before))).toBe(after);
  });
});

describe('JUnit', () => {
  const suite = (name, ...cases) =>
    `<testsuite name="${name}" tests="${cases.length}" failures="0">${cases.map(name => `<testcase classname="${name}" name="${name}"/>`).join('')}</testsuite>`;
  const suites = (...all) => `<testsuites>\n${all.join('\n')}\n</testsuites>\n`;

  test('all but the edited suite keeps every byte', () => {
    const kept = `<!-- <testsuite> -->\r\n<testsuite  name='it&apos;s > x' tests="1" x:id="1"><testcase name="ok"></testcase><system-out><![CDATA[</testsuite>]]></system-out></testsuite>\r\n<testsuite name="empty" tests="0" />`;
    const around = edited =>
      `<?xml version="1.0"?>\r\n<testsuites xmlns:x="urn:x" failures="${edited ? 1 : 0}">\r\n${kept}`;
    const text = read(patched('junit', `${around(false)}${suite('m', 'm dies')}</testsuites>\r\n`));
    expect(text).toBe(
      `${around(true)}<testsuite name="m" tests="1" failures="1"><testcase classname="m dies" name="m dies"><failure message="Größe">${MESSAGE}</failure></testcase></testsuite></testsuites>\r\n`,
    );
  });

  test('without file names, a title that two suites have is added rather than guessed', () => {
    const path = patched('junit', suites(suite('m', 'm dies'), suite('m', 'm dies')));
    expect(linesIn('junit', path)).toEqual([
      'passed: m: m dies',
      'passed: m: m dies',
      'failed: a.test.js: m dies',
    ]);
  });

  test('without file names, one test is failed and another of its file added', () => {
    const lines = [crash('a.test.js', 'm > dies', {occurrence: 1}), crash('a.test.js', 'm > new')];
    const path = patched('junit', suites(suite('m', 'm dies', 'm dies')), lines);
    expect(linesIn('junit', path)).toEqual([
      'passed: m: m dies',
      'failed: m: m dies',
      'failed: a.test.js: m new',
    ]);
  });

  test('a describe block named like a file is not taken for one', () => {
    const path = patched('junit', suites(suite('a.test.js', 'a.test.js dies')), [
      crash('src/a.test.js', 'a.test.js > dies'),
    ]);
    expect(linesIn('junit', path)).toEqual(['failed: a.test.js: a.test.js dies']);
  });

  test('a case goes before the output of its suite, and a failure after an error', () => {
    const text = suites(
      '<testsuite name="a.test.js" tests="1" failures="0"><testcase name="m dies"><error/><system-out/></testcase><system-out/></testsuite>',
    );
    const path = patched('junit', text, [DIES, {...DIES, test: 'new'}]);
    expect(linesIn('junit', path)).toEqual(['failed: a.test.js: m dies', 'failed: a.test.js: new']);
    expect(junitFaults(path).filter(fault => fault.includes('holds'))).toEqual([]);
  });

  test.each([
    ['a lone suite', suite('m', 'm dies'), 1],
    [
      'nested suites',
      suites(`<testsuite name="all" tests="1" failures="0">${suite('m', 'm dies')}</testsuite>`),
      3,
    ],
  ])('%s', (_, text, totals) => {
    const path = patched('junit', text);
    expect(linesIn('junit', path)).toEqual(['failed: m: m dies']);
    expect(read(path).match(/failures="1"/g)).toHaveLength(totals);
  });

  test('a declared legacy encoding stays true', () => {
    const path = patched('junit', `<?xml version="1.0" encoding="ISO-8859-1"?>${suites()}`);
    expect(read(path)).toContain('>Gr&#246;&#223;e\n');
  });
});

test('JSON keeps its layout and the keys it does not know', () => {
  const json = {mine: [1], ...JSON.parse(read(outputs(report([file('a.test.js', ['m > dies'])])).json))};
  const layOut = value => `${JSON.stringify(value, null, '\t')}\n`.replaceAll('\n', '\r\n');
  const text = read(patched('json', layOut(json)));
  expect(text).toBe(layOut(JSON.parse(text)));
  expect(Object.keys(JSON.parse(text))).toEqual(Object.keys(json));
  expect(JSON.parse(text)).toMatchObject({mine: [1], numFailedTests: 1});
});

test.each([
  ['json', '{\n"numTotalTests": 1,\n"testRes', /line 3: /],
  ['json', '{"numTotalTests": 1, "testResults": [{"name": 1}]}', /testResults\.0\.name: .*string/],
  [
    'json',
    '{\n"numTotalTests": 1,\n"numFailedTests": NaN,\n"testResults": []\n}',
    /line 3: Unexpected token/,
  ],
  ['json', '[]', /top level/],
  [
    'junit',
    '\n<testsuites>\n<testsuite>\n</testsuite>\n<testsuite>\n<testcase></case>\n</testsuite></testsuites>',
    /line 6: .*mismatch/,
  ],
  ['junit', '<testsuites>\n<testsuite/>\n<testsuite>', /line 3: unclosed/],
  [
    'junit',
    '<!DOCTYPE a [<!ENTITY e "x">]>\n<testsuites><testsuite>&e;</testsuite></testsuites>',
    /line 2: entity/,
  ],
  ['junit', '<coverage/>', /top element is <coverage>/],
  ['csv', '\nid,price\n1,2\n', /line 2: the header needs a column for the test/],
  ['csv', 'test,status\r\n"a\r\nb",passed\r\n"torn\r\nrow', /line 4: Quote Not Closed/],
  ['html', '<html></html>', /jest-abort did not write it/],
  [
    'html',
    '\n<script type="application/json" id="jest-abort-data">{"version":2}</script>',
    /line 2: it has format version 2.*Upgrade/,
  ],
])('%s that cannot be understood says why: %j', (format, text, why) => {
  const path = save('report', text);
  expect(() => patch([DIES], {[format]: path})).toThrow(why);
  expect(read(path)).toBe(text);
});
