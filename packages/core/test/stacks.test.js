const {describeStack, innermostOwn} = require('../src/stacks/frames');

const stack = (...places) => ['Error', ...places.map(place => `    at f (${place}:1:2)`)].join('\n');
const lodash = '/p/node_modules/lodash/a.js';

test("the user's frames lead, and each run of library frames is one line", () => {
  const frames = stack(
    lodash,
    lodash,
    '/p/a.js',
    lodash,
    '/p/node_modules/@x/y/b.js',
    '/p/b.js',
    'node:fs',
    '/p/node_modules/jest-circus/c.js',
  );

  expect(describeStack('It was stuck', frames, '/p')).toEqual([
    'It was stuck under 2 frames in lodash, the innermost at f (node_modules/lodash/a.js:1:2), from:',
    '  | at f (a.js:1:2)',
    '  | [2 frames in lodash, @x/y]',
    '  | at f (b.js:1:2)',
  ]);
});

test("with none of the user's, the library's are shown", () => {
  expect(describeStack('It is', stack(lodash), '/p')).toEqual([
    'It is at:',
    '  | at f (node_modules/lodash/a.js:1:2)',
  ]);
});

test.each([
  [stack(lodash, '/p (copy)/a.js'), '/p (copy)/a.js:1:2'],
  [stack('C:\\p\\a.js'), 'C:\\p\\a.js:1:2'],
  ['    at async file:///p/a.mjs:3:4', '/p/a.mjs:3:4'],
  [stack(lodash), undefined],
])('the innermost own place of %j is %s', (given, place) => {
  expect(innermostOwn(given)).toBe(place);
});
