const {marker} = require('../../core/test/support/samples');
const {watch} = require('../dist/watchdog');

let stderr;
beforeEach(() => {
  jest.useFakeTimers();
  stderr = jest.spyOn(process.stderr, 'write').mockReturnValue(true);
});
afterEach(() => {
  jest.useRealTimers();
  stderr.mockRestore();
});

function start(hangTimeout, fields) {
  const current = marker(fields);
  const onHang = jest.fn();
  const stop = watch({hangTimeout, onHang, marker: () => current, markerText: () => JSON.stringify(current)});
  return {current, onHang, stop};
}

test.each([
  ["past a test's own timeout", 10_000, {timeout: 20_000}, 30_000],
  ['without progress while loading', 10_000, {phase: 'load'}, 10_000],
  ['raised for loading', 1000, {phase: 'load'}, 5000],
  ['raised further for start-up', 1000, {phase: 'startup'}, 30_000],
])('a hang is announced, then called once after hangTimeout %s', (_, hangTimeout, fields, limit) => {
  const {onHang} = start(hangTimeout, fields);
  jest.advanceTimersByTime(limit - 1);
  expect(onHang).not.toHaveBeenCalled();
  expect(stderr.mock.calls).toEqual([[expect.stringMatching(/no progress from worker 1.*a\.test\.js/)]]);
  jest.advanceTimersByTime(2000);
  expect(onHang).toHaveBeenCalledTimes(1);
  expect(jest.getTimerCount()).toBe(0);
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
