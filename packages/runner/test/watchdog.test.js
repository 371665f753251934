const {marker} = require('../../core/test/support/samples');
const {watch} = require('../src/health/watchdog');

let stderr;
beforeEach(() => {
  jest.useFakeTimers();
  stderr = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
});
afterEach(() => {
  jest.useRealTimers();
  stderr.mockRestore();
});

function start(hangTimeout, fields, more) {
  const current = marker(fields);
  const onHang = jest.fn();
  const stop = watch({
    hangTimeout,
    onHang,
    marker: () => current,
    markerText: () => JSON.stringify(current),
    sampleStack: async () => ({}),
    call: () => undefined,
    onStuck() {},
    rootDir: '/project',
    ...more,
  });
  return {current, onHang, stop};
}

test.each([
  ["past a test's own timeout", 10_000, {timeout: 20_000}, 30_000],
  ['without progress while loading', 10_000, {phase: 'load'}, 10_000],
  ['raised for loading', 1000, {phase: 'load'}, 5000],
  ['raised further for start-up', 1000, {phase: 'startup'}, 30_000],
])('a hang is announced, then called once after hangTimeout %s', async (_, hangTimeout, fields, limit) => {
  const {onHang} = start(hangTimeout, fields);
  await jest.advanceTimersByTimeAsync(limit - 1);
  expect(onHang).not.toHaveBeenCalled();
  expect(stderr.mock.calls).toEqual([[expect.stringMatching(/no progress from worker 1.*a\.test\.js/)]]);
  await jest.advanceTimersByTimeAsync(2000);
  expect(onHang).toHaveBeenCalledTimes(1);
  await jest.advanceTimersByTimeAsync(limit);
  expect(onHang).toHaveBeenCalledTimes(1);
});

test('a worker that keeps moving is left alone', () => {
  const {current, onHang, stop} = start(10_000);
  for (; current.step < 20; current.step++) jest.advanceTimersByTime(4000);
  stop();
  expect(onHang).not.toHaveBeenCalled();
  expect(stderr).not.toHaveBeenCalled();
  expect(jest.getTimerCount()).toBe(0);
});

test('a hangTimeout of 0 watches nothing', () => {
  start(0);
  expect(jest.getTimerCount()).toBe(0);
});

test.each([
  ['waits for a lock or a fixture', {waiting: () => true}],
  ['is open to a debugger', {sampleStack: async () => ({debugged: true})}],
])('a worker that %s is not killed', async (_, more) => {
  const {onHang} = start(10_000, {}, more);
  await jest.advanceTimersByTimeAsync(100_000);
  expect(onHang).not.toHaveBeenCalled();
});

test("the first notice comes ten seconds past the test's timeout, with the stack", async () => {
  const onStuck = jest.fn();
  const stack = 'Error\n    at spin (/project/a.js:2:3)';
  const {stop} = start(300_000, {timeout: 5000}, {onStuck, sampleStack: async () => ({stack})});
  await jest.advanceTimersByTimeAsync(15_000);
  expect(stderr).not.toHaveBeenCalled();
  await jest.advanceTimersByTimeAsync(1500);
  stop();

  expect(stderr.mock.calls).toEqual([[expect.stringMatching(/no progress[^]*\| at spin \(a\.js:2:3\)/)]]);
  expect(onStuck).toHaveBeenCalledWith({step: 0, stack});
});
