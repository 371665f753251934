const {withNotes} = require('../src/attempts/notes');
const {withNote} = require('../src/verdicts/notes');

const TIMED_OUT = 'Error: thrown: "Exceeded timeout of 5 ms for a test."\n    at f (/a.test.js:1:1)';
const timeout = (titlePath, idle) => ({
  kind: 'timeout',
  phase: 'test',
  titlePath,
  ms: {total: 10, idle, cpu: 0},
  pending: [],
});
const reportOf = (...tests) => ({
  tests: tests.map(([title, message]) => ({
    ancestorTitles: [],
    title,
    status: 'failed',
    failureMessages: [message],
  })),
});

test('a note goes between the message and the stack', () => {
  expect(withNote('Error: a\n    at f (/a.js:1:1)', 'Note.')).toBe('Error: a\n\nNote.\n    at f (/a.js:1:1)');
  expect(withNote('thrown: 1', 'Note.')).toBe('thrown: 1\n\nNote.');
});

test('namesakes each get their own timeout, and another failure gets none', () => {
  const given = reportOf(['same', 'Error: other'], ['same', TIMED_OUT], ['same', TIMED_OUT]);
  const {report} = withNotes(given, [timeout(['same'], 8), timeout(['same'], 9)]);

  expect(report.tests.map(({failureMessages}) => /idle for (\d)/.exec(failureMessages[0])?.[1])).toEqual([
    undefined,
    '8',
    '9',
  ]);
});

test('a note with no failure to explain is dropped', () => {
  const report = reportOf(['other', TIMED_OUT]);

  expect(withNotes(report, [timeout(['gone'], 9)])).toEqual({report, used: []});
});
