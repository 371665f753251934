const {project} = require('../support/project');

const TITLE = '<b>&"starts';
const HANDLE = `a.test.js: a 60 s interval, set at a.test.js:1 during "${TITLE}"`;
const OUTPUTS = {json: 'out/r.json', junit: 'out/r.xml', csv: 'out/r.csv', html: 'out/r.html'};
let made;

beforeAll(async () => {
  made = project(
    {
      'a.test.js': `test('${TITLE}', () => void setInterval(() => {}, 60000));
test('waits', () => new Promise(() => {}), 100);`,
    },
    {config: {transform: {}, reporters: [['jest-abort/reporter', OUTPUTS]]}},
  );
  await made.jest([], {env: {GITHUB_STEP_SUMMARY: made.path('summary.md')}});
  const flags = Object.entries(OUTPUTS).flatMap(([format, path]) => [
    `--${format}`,
    path.replace('out', 'later'),
  ]);
  made.write({'terminal.txt': (await made.cli(['report', ...flags])).stderr});
});

describe.each([
  ['the reporter', 'out'],
  ['`report`, from the stored run', 'later'],
])('findings are written by %s', (_, dir) => {
  test('as JSON', () => {
    const {findings, numTotalTests} = JSON.parse(made.read(`${dir}/r.json`));

    expect(findings.toSorted((a, b) => a.kind.localeCompare(b.kind))).toMatchObject([
      {
        kind: 'openHandle',
        level: 'warn',
        file: 'a.test.js',
        test: TITLE,
        type: 'interval',
        ms: 60000,
        place: 'a.test.js:1',
      },
      {kind: 'timeout', test: 'waits', text: expect.stringContaining('It was')},
    ]);
    expect(numTotalTests).toBe(2);
  });

  test('as JUnit', () => {
    const {DOMParser} = require('@xmldom/xmldom');
    const document = new DOMParser().parseFromString(made.read(`${dir}/r.xml`), 'text/xml');

    expect(document.getElementsByTagName('system-err')[0].textContent).toContain(HANDLE);
  });

  test('as CSV', () => {
    expect(require('csv-parse/sync').parse(made.read(`${dir}/r.csv`), {columns: true})).toContainEqual(
      expect.objectContaining({status: 'finding', test: '(open handle)', message: HANDLE}),
    );
  });

  test("as HTML, where the user's text stays text", () => {
    expect(made.read(`${dir}/r.html`)).toContain('a 60 s interval');
    expect(made.read(`${dir}/r.html`)).not.toContain('<b>&');
  });
});

test.each(['summary.md', 'terminal.txt'])('%s has them', name => {
  expect(made.read(name)).toMatch(/Findings[^]*60 s interval/);
});
