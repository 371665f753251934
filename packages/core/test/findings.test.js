const {describeFinding, FINDING_KINDS, findingNotices, listFindings} = require('../src/findings');
const {timeoutState} = require('../src/findings/timeout');
const {bytesOf} = require('../src/options/value-types');
const {containerLimit} = require('../src/system/container');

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

test('each kind is shown under a failure or at the end of a run', () => {
  const shownAtEnd = Object.keys(FINDING_KINDS).filter(kind => !FINDING_KINDS[kind].shown.explains);

  expect(
    shownAtEnd.filter(kind => !FINDING_KINDS[kind].shown.heading && !FINDING_KINDS[kind].shown.asReason),
  ).toEqual([]);
  expect(findingNotices([handle()])).toEqual([
    {kind: 'openHandle', text: 'These files left work running:\n  a.test.js: a socket'},
  ]);
});

test.each([
  ['its own', '0::/a/b', {'a/b/memory.max': '500'}, 500],
  ["a parent's", '0::/a/b', {'a/b/memory.max': 'max', 'a/memory.max': '400'}, 400],
  ['the least on the way up', '0::/a', {'a/memory.max': '700', 'memory.max': '300'}, 300],
  ['that of cgroup v1', '4:cpu,memory:/a\n0::/', {'memory/a/memory.limit_in_bytes': '600'}, 600],
  ['no soft limit', '0::/a', {'a/memory.max': 'max', 'a/memory.high': '200'}, undefined],
  ['none above the machine', '0::/', {'memory.max': '2000'}, undefined],
  ['none without cgroups', undefined, {}, undefined],
])("a container's memory limit is %s", (_, groups, files, limit) => {
  const read = path => (path === '/proc/self/cgroup' ? groups : files[path.replace('/sys/fs/cgroup/', '')]);

  expect(containerLimit(read, 1000)).toBe(limit);
});
