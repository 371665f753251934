const {isSameError} = require('../src/diagnose/errors');

const error = (words, line = 3) => `Error: ${words}\n    at Object.<anonymous> (/app/a.test.js:${line}:1)`;

test.each([
  [true, error('late by 37 ms'), error('late by 1250 ms')],
  [true, error('no row 9f1c2ab4-77de'), error('no row 03bb91c0-1a2f')],
  [true, error('\u001b[31mno\u001b[39m'), error('no')],
  [true, error('Exceeded timeout'), error('Exceeded timeout\n\nIt was waiting, idle for 5 s of 5 s.')],
  [false, error('no table'), error('no row')],
  [false, error('Received: "a"'), error('Received: "b"')],
  [false, error('no'), error('no', 4)],
])('%s for %j and %j', (same, found, original) => {
  expect(isSameError(found, original)).toBe(same);
});
