const {describeFinding, listFindings} = require('../src/messages/findings');
const {timeoutState} = require('../src/messages/timeouts');
const {bytesOf} = require('../src/options/scalars');

const handle = more => ({
  kind: 'openHandle',
  file: 'a.test.js',
  project: '',
  test: null,
  type: 'socket',
  count: 1,
  ...more,
});

test.each([
  ['waiting', {idle: 4970, cpu: 20, starved: 5}],
  ['busy', {idle: 10, cpu: 4900, starved: 50}],
  ['busy', {idle: 10, cpu: 4900}],
  ['starved', {idle: 10, cpu: 1000, starved: 3900}],
  ['blocked', {idle: 10, cpu: 30, starved: 0}],
])('a timeout is %s for %j of 5 s', (state, ms) => {
  expect(timeoutState({total: 5000, ...ms})).toBe(state);
});

test.each([
  [
    {detail: 'to 127.0.0.1:6379', package: 'ioredis', during: 'import'},
    'a socket to 127.0.0.1:6379, opened by ioredis, on import',
  ],
  [
    {type: 'interval', ms: 60_000, place: 'm.js:2', test: 'starts'},
    'a 60 s interval, set at m.js:2 during "starts"',
  ],
  [{type: 'timer', ms: 800, during: 'afterAll'}, 'an 800 ms timer, set in an afterAll hook'],
  [{type: 'timer', ms: 1500, count: 3}, '3 × 1.5 s timers'],
])('%j is worded', (given, text) => {
  expect(describeFinding(handle(given))).toBe(text);
});

test("a user's text cannot start a line or a colour", () => {
  expect(describeFinding(handle({test: 'a\n::error::\u001b[2Jb'}))).toMatch(/^[ -~]+$/);
});

test('what shared code opens in many files is one item, whichever test got there', () => {
  const many = Array.from({length: 7}, (_, n) =>
    handle({file: `${n}.test.js`, test: `t${n}`, place: 'db.js:1'}),
  );

  expect(listFindings(many).map(({text}) => text)).toEqual([
    '0.test.js, 1.test.js, 2.test.js, 3.test.js, 4.test.js and 2 more files: a socket, opened at db.js:1',
  ]);
});

test.each([
  ['8GB', 8e9],
  ['1.5 GiB', 1.5 * 2 ** 30],
  ['600mb', 6e8],
  [2e9, 2e9],
  ['2000000', 2e6],
  [0.5, undefined],
  ['50%', undefined],
  ['lots', undefined],
])('the size %j is %j bytes', (size, bytes) => {
  expect(bytesOf(size)).toBe(bytes);
});
