const {Stopwatch} = require('../src/internals/stopwatch');

beforeEach(() => jest.useFakeTimers({now: 1000}));

const after = ms => new Promise(resolve => setTimeout(resolve, ms));

test('a wait leaves the duration as soon as it ends, though another goes on', async () => {
  const stopwatch = new Stopwatch();
  const entry = {startedAt: Date.now()};
  stopwatch.tests.add(entry);
  jest.advanceTimersByTime(7);
  const durations = [100, 300].map(ms =>
    stopwatch.during(after(ms)).then(() => Date.now() - entry.startedAt),
  );
  await jest.advanceTimersByTimeAsync(300);

  expect(await Promise.all(durations)).toEqual([7, 7]);
});

test('a timeout counts the time before and after a wait, and none of the wait', async () => {
  const stopwatch = new Stopwatch();
  const sandbox = {setTimeout, clearTimeout};
  const timeOut = jest.fn();
  stopwatch.lendTimers(sandbox);
  sandbox.setTimeout(timeOut, 50);
  jest.advanceTimersByTime(20);
  void stopwatch.during(after(500));

  await jest.advanceTimersByTimeAsync(529);
  expect(timeOut).not.toHaveBeenCalled();
  await jest.advanceTimersByTimeAsync(1);
  expect(timeOut).toHaveBeenCalledTimes(1);
});
