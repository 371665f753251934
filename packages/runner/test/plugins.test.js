jest.mock('../../core/src/text/notice');
const {notice} = require('../../core/src/text/notice');
const {Plugins} = require('../src/plugins/plugins');

const plugins = (...all) => new Plugins(all.map((hooks, index) => ({name: `p${index}.js`, hooks})));
const JOBS = ['a.test.js', 'b.test.js'].map(file => ({file, project: 'app'}));
const CRASH = {file: 'a.test.js', titlePath: ['a'], reason: 'It died'};
const CALLS = {
  workerCount: all => all.workerCount(2, []),
  configureWorker: all => all.configureWorker({id: 1}),
  next: all => all.next(1, JOBS),
  crash: all => all.crash(CRASH),
};

test.each([
  ['workerCount', 0],
  ['workerCount', 1.5],
  ['workerCount', '2'],
  ['configureWorker', {DATABASE: 'a'}],
  ['configureWorker', []],
  ['configureWorker', {env: null}],
  ['configureWorker', {env: ['A=1']}],
  ['configureWorker', {env: {A: Promise.resolve('a')}}],
  ['configureWorker', {execArgv: '--expose-gc'}],
  ['next', 0],
  ['next', 'a.test.js'],
  ['next', {file: 'c.test.js', project: 'app'}],
  ['crash', true],
])('%s may not answer %j', async (hook, answer) => {
  await expect(CALLS[hook](plugins({[hook]: () => answer}))).rejects.toThrow(
    `the ${hook} hook of p0.js must answer`,
  );
});

test('no answer leaves the default', async () => {
  const silent = plugins({workerCount() {}, configureWorker: () => null, next() {}, crash() {}});

  expect(await Promise.all(Object.values(CALLS).map(call => call(silent)))).toEqual([2, [], 0, {}]);
});

test('every plugin is called, and the first answer counts', async () => {
  const last = jest.fn(() => 5);

  expect(
    await CALLS.workerCount(plugins({workerCount() {}}, {workerCount: () => 3}, {workerCount: last})),
  ).toBe(3);
  expect(last).toHaveBeenCalledTimes(1);
});

test('a message must stay a string', async () => {
  await expect(CALLS.crash(plugins({crash: event => void delete event.message}))).rejects.toThrow(
    'a crash hook set event.message to undefined, but it must be a string',
  );
});

test.each([
  ['a string', 'no luck', 'threw:\nno luck'],
  ['a plain object', {status: 503}, '{ status: 503 }'],
  ['an AggregateError', new AggregateError([new Error('refused')]), 'Caused by: Error: refused'],
])('a hook that throws %s is quoted', async (_, thrown, text) => {
  await expect(CALLS.crash(plugins({crash: () => Promise.reject(thrown)}))).rejects.toThrow(text);
});

test('a hook that keeps the run waiting is named, until it ends', async () => {
  jest.useFakeTimers();
  let end;
  const waiting = plugins({runStart: () => new Promise(resolve => (end = resolve))}).notify('runStart', {});
  jest.advanceTimersByTime(30_000);
  end();
  await waiting;
  jest.advanceTimersByTime(60_000);
  jest.useRealTimers();

  expect(notice.mock.calls).toEqual([['still waiting for the runStart hook of p0.js.']]);
});
