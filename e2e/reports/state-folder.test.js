const {readdirSync} = require('node:fs');
const {hostname} = require('node:os');
const {project, SEGFAULT, log} = require('../support/project');

const ISO_TIME = expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/);
const UNUSED_PID = 2 ** 22 + 1;
const oldRun = (day, pid = UNUSED_PID) => ({
  [`state/run-${day}/run.jsonl`]: {
    type: 'run',
    version: 1,
    at: `2020-01-${day}T00:00:00.000Z`,
    pid,
    host: hostname(),
  },
  [`state/run-${day}/worker-1-old.marker.json`]: {
    version: 1,
    status: 'running',
    file: 'sub/a.test.js',
    test: 'last',
  },
});
const FOREIGN_LINE = '{"file":"old.test.js","test":"old"}';

let app, run, folder;
beforeAll(async () => {
  const days = Array.from({length: 12}, (_, index) => 13 + index);
  app = project(
    {
      'sub/a.test.js': `describe('block', () => {
        test('dies', () => {
          ${log("require('fs').readFileSync('out/marker.json', 'utf8').trim()")}
          console.log('last words');
          ${SEGFAULT}
        });
      });
      test('last', () => {});`,
      'logs/all.jsonl': `${FOREIGN_LINE}\n{"file":"torn`,
      ...Object.assign({}, ...days.map(day => oldRun(day))),
      ...oldRun(11, process.pid),
      ...oldRun(12),
      'state/run-12/notes.txt': 'mine',
      'state/run-of-mine/data.txt': 'mine',
    },
    {
      abort: {dir: '<rootDir>/state', crashLog: 'logs/all.jsonl', markerFile: 'out/marker.json'},
      config: {transform: {}},
    },
  );
  run = await app.jest([], {env: {CUDA_VISIBLE_DEVICES: '3'}});
  folder = `state/${JSON.parse(app.lines('log')[0]).runId}`;
}, 600_000);

const facts = () => ({
  version: 1,
  runId: expect.stringMatching(/^run-/),
  file: 'sub/a.test.js',
  test: 'block dies',
  titlePath: ['block', 'dies'],
  phase: 'test',
  startedAt: ISO_TIME,
  pid: expect.any(Number),
  workerId: 1,
  gpuId: '3',
  running: [{test: 'block dies'}],
});

test("earlier runs' markers change no verdict", () => {
  expect(run.verdicts).toEqual(['failed: block dies', 'passed: last']);
});

test('markerFile says what is running, and is gone after the run', () => {
  expect(JSON.parse(app.lines('log')[0])).toMatchObject({...facts(), status: 'running'});
  expect(app.exists('out/marker.json')).toBe(false);
});

test('the crash log has one line for each death', () => {
  const line = (attempt, marker) => ({
    ...facts(),
    pid: JSON.parse(marker).pid,
    attempt,
    crashedAt: ISO_TIME,
    durationMs: expect.any(Number),
    reason: expect.stringContaining('SIGSEGV'),
    output: 'console: last words',
    cause: {kind: 'signal', signal: 'SIGSEGV', exitCode: null},
  });
  const [first, second] = app.lines('log');
  expect(app.crashes(`${folder}/crashes.jsonl`)).toMatchObject([line(1, first), line(2, second)]);
});

test('crashLog is appended to, on a new line even after a torn one', () => {
  expect(app.lines('logs/all.jsonl')).toEqual([
    FOREIGN_LINE,
    '{"file":"torn',
    ...app.lines(`${folder}/crashes.jsonl`),
  ]);
});

test('dir holds the run, with no marker left', () => {
  const names = readdirSync(app.path(folder));
  expect(names.filter(name => name.endsWith('.journal.jsonl'))).toHaveLength(3);
  expect(names.filter(name => name.endsWith('.marker.json'))).toEqual([]);
  expect(app.exists('node_modules/.cache/jest-abort')).toBe(false);
});

test('old runs are pruned, but never a live one or a file that is not ours', () => {
  const kept = readdirSync(app.path('state')).filter(name => /^run-\d\d$/.test(name));
  expect(kept).toEqual([11, 12, 16, 17, 18, 19, 20, 21, 22, 23, 24].map(day => `run-${day}`));
  expect(app.exists('state/run-11/worker-1-old.marker.json')).toBe(true);
  expect(readdirSync(app.path('state/run-12'))).toEqual(['notes.txt']);
  expect(app.exists('state/run-of-mine/data.txt')).toBe(true);
});
