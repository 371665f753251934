const {addNotes, withNote} = require('../src/results/failure-notes');

const TIMED_OUT = 'Error: thrown: "Exceeded timeout of 5 ms for a test."\n    at f (/a.test.js:1:1)';
const timeout = (titlePath, idle) => ({
  kind: 'timeout',
  phase: 'test',
  titlePath,
  ms: {total: 10, idle, cpu: 0},
  pending: [],
});
const resultOf = (...tests) => ({
  testResults: tests.map(([title, message]) => ({
    ancestorTitles: [],
    title,
    status: 'failed',
    failureMessages: [message],
  })),
  failureMessage: tests.map(([title, message]) => `  ● ${title}\n\n    ${message}\n`).join('\n'),
});

test('a note goes between the message and the stack', () => {
  expect(withNote('Error: a\n    at f (/a.js:1:1)', 'Note.')).toBe('Error: a\n\nNote.\n    at f (/a.js:1:1)');
  expect(withNote('thrown: 1', 'Note.')).toBe('thrown: 1\n\nNote.');
});

test('namesakes each get their own timeout, and another failure gets none', () => {
  const result = resultOf(['same', 'Error: other'], ['same', TIMED_OUT], ['same', TIMED_OUT]);

  addNotes(result, [timeout(['same'], 8), timeout(['same'], 9)]);

  const idleIn = text => /idle for (\d)/.exec(text)?.[1];
  expect(result.testResults.map(({failureMessages}) => idleIn(failureMessages[0]))).toEqual([
    undefined,
    '8',
    '9',
  ]);
  expect(result.failureMessage.split('●').slice(1).map(idleIn)).toEqual([undefined, '8', '9']);
});

test('a note with no failure to explain is dropped', () => {
  const result = resultOf(['other', TIMED_OUT]);
  const before = structuredClone(result);

  expect(addNotes(result, [timeout(['gone'], 9)])).toEqual([]);
  expect(result).toEqual(before);
});
