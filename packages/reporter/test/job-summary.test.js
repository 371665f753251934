const fc = require('fast-check');
const markdown = require('markdown-it')({html: true, linkify: true});
const {jobSummary} = require('../src/summary/job-summary');
const {file, report, verdict} = require('./support/build');

/** The text as a title, a path, an error, a note, a failure of the run and a finding. */
const summaryWith = text =>
  jobSummary({
    ...report([file(text, [verdict([text], 'failed', text)])]),
    notes: [text],
    failures: [text],
    findings: [
      {
        kind: 'flaky',
        file: 'a',
        project: '',
        test: 't',
        titlePath: ['t'],
        message: text,
        passedBy: 'retryTimes',
      },
    ],
  });

test("users' text changes nothing but the inside of code", () => {
  const outsideCode = text => markdown.render(summaryWith(text)).replace(/<code>[^<]*<\/code>/g, '<code>');
  const pieces = fc.constantFrom(
    '`',
    '``',
    '```',
    '\n',
    '\n\n',
    '\r',
    '|',
    '<b>',
    '[a](b)',
    '*',
    '# ',
    '\\',
    ' ',
    '~~~',
    'http://a.b',
    '&lt;',
  );

  fc.assert(
    fc.property(fc.array(pieces, {maxLength: 8}), parts => {
      expect(outsideCode(`${parts.join('')}x`)).toBe(outsideCode('x'));
    }),
    {seed: 1, numRuns: 300},
  );
});

test.each(['sk_test_abc', 'p|ss`w*rd<&>', 'a\\b.c-d/e+f=='])(
  'the secret %s is there as it is, for GitHub to mask',
  secret => {
    expect(summaryWith(secret).split(secret)).toHaveLength(7);
  },
);

test('a secret is never cut in half, wherever a limit falls', () => {
  for (const limit of [400, 500, 2000, 5000])
    for (let length = limit - 12; length <= limit; length++)
      expect(summaryWith(`${'x'.repeat(length)} sk_test_abc more`).replaceAll('sk_test_abc', '')).not.toMatch(
        /\bsk/,
      );
});

test("thousands of long failures stay within GitHub's limit", () => {
  const tests = Array.from({length: 3000}, (_, n) =>
    verdict([`${n}${' €€€€'.repeat(120)}`], 'failed', '€€€€ '.repeat(120)),
  );
  const summary = jobSummary(report([file('a.test.js', tests)]));

  expect(Buffer.byteLength(summary)).toBeLessThan(2 ** 20);
  expect(summary.match(/^- \*\*failed/gm).length + Number(/And (\d+) more/.exec(summary)[1])).toBe(3000);
});
