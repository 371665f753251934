const {Scheduler} = require('../src/scheduling/scheduler');

const claim = (...locks) => ({locks, exclusive: false});
const ALONE = {locks: [], exclusive: true};

/** Tasks are given as `{name: needs}`, in queue order. */
function schedule(needsByName, limits = {}) {
  const tasks = Object.entries(needsByName).map(([name, needs]) => ({
    name,
    ready: true,
    needs: {...claim(), ...needs},
  }));
  const scheduler = new Scheduler(tasks, lock => limits[lock] ?? 1);
  /** Each slot ends its task and takes the first that it may. */
  const next = (...slots) =>
    slots.map(slot => {
      scheduler.finish(slot);
      const [task] = scheduler.runnable(slot);
      if (task) scheduler.start(slot, task);
      return task?.name;
    });
  const granted = () => scheduler.grants().map(({slot, deadlock}) => (deadlock ? `refused ${slot}` : slot));
  const ask = (slot, wanted) => {
    scheduler.request(slot, wanted);
    return granted();
  };
  return {scheduler, tasks, next, granted, ask};
}

describe('files', () => {
  test('a free slot passes over one whose lock is full, which starts when a holder ends', () => {
    const {next} = schedule({a: claim('db'), b: claim('db'), c: claim('db'), free: {}}, {db: 2});
    expect(next(1, 2, 3, 4)).toEqual(['a', 'b', 'free', undefined]);
    expect(next(2)).toEqual(['c']);
  });

  test('one with two locks takes both or neither', () => {
    const {next} = schedule({a: claim('x'), both: claim('x', 'y'), b: claim('y')});
    expect(next(1, 2, 1, 2)).toEqual(['a', 'b', undefined, 'both']);
  });

  test('an exclusive one starts only when nothing runs, and then nothing else does', () => {
    const {next} = schedule({a: {}, alone: ALONE, b: {}, last: {}});
    expect(next(1, 2)).toEqual(['a', 'b']);
    expect(next(1, 1, 2, 1)).toEqual(['last', undefined, 'alone', undefined]);
    expect(schedule({alone: ALONE, a: {}}).next(1, 2)).toEqual(['alone', undefined]);
  });

  test('a group stays with its slot, which takes it before other work', () => {
    const {scheduler, next} = schedule({g1: {group: 'g'}, a: {}, b: {}, g2: {group: 'g'}, g3: {group: 'g'}});
    expect(next(1, 2, 1, 2, 2)).toEqual(['g1', 'a', 'g2', 'b', undefined]);
    expect([1, 2].map(slot => scheduler.pendingTaskFor(slot)?.name)).toEqual(['g3', undefined]);
  });

  test('one that is not ready is waited for until it is cancelled', () => {
    const {scheduler, tasks, next} = schedule({helper: {}});
    tasks[0].ready = false;
    expect([...next(1), scheduler.pendingTaskFor(1)]).toEqual([undefined, tasks[0]]);
    scheduler.cancel(tasks[0]);
    expect(scheduler.pendingTaskFor(1)).toBeUndefined();
  });
});

describe('blocks', () => {
  test('get a lock in the order they asked, and before any queued file', () => {
    const {scheduler, next, ask, granted} = schedule({a: {}, b: {}, c: {}, queued: claim('db')});
    next(1, 2, 3);
    expect([ask(1, claim('db')), ask(3, claim('db')), ask(2, claim('db'))]).toEqual([[1], [], []]);
    scheduler.release(1);
    expect(next(1)).toEqual([undefined]);
    expect(granted()).toEqual([3]);
  });

  test('may ask for what their file or an outer block holds, which outlasts them', () => {
    const {scheduler, next, ask} = schedule({a: claim('db'), b: {}});
    next(1, 2);
    expect(ask(1, claim('db'))).toEqual([1]);
    scheduler.release(1);
    expect(ask(2, claim('db'))).toEqual([]);
  });

  test("a death gives back the blocks' locks, but not the file's", () => {
    const {scheduler, next, ask, granted} = schedule({a: claim('x'), b: {}, c: {}});
    next(1, 2, 3);
    expect([ask(1, claim('y')), ask(2, claim('x')), ask(3, claim('y'))]).toEqual([[1], [], []]);
    scheduler.releaseBlocks(1);
    expect(granted()).toEqual([3]);
  });

  test('an exclusive one stops new files, waits for those that run, and holds back a restart', () => {
    const {scheduler, next, ask, granted} = schedule({a: {}, b: {}, c: {}, queued: {}});
    next(1, 2, 3);
    expect([ask(1, ALONE), ask(2, ALONE), next(3), granted()]).toEqual([[], [], [undefined], [1]]);
    scheduler.releaseBlocks(2);
    expect(ask(2, claim())).toEqual([]);
    scheduler.release(1);
    expect([granted(), next(3)]).toEqual([[2], ['queued']]);
  });

  test('the last to join a circle is refused, and one that only waits behind it is not named', () => {
    const {scheduler, next, ask} = schedule({a: claim('x'), b: claim('y'), bystander: {}});
    next(1, 2, 3);
    expect([ask(1, claim('y')), ask(2, claim('x'))]).toEqual([[], []]);
    scheduler.request(3, claim('x'));
    const [{slot, deadlock}] = scheduler.grants();
    expect(slot).toBe(2);
    expect(deadlock.map(({task, holds, wants}) => `${task.name} ${holds.locks} ${wants.locks}`)).toEqual([
      'b y x',
      'a x y',
    ]);
  });

  test('opposite orders are no deadlock while another holder can still make room', () => {
    const {next, ask, granted} = schedule({a: claim('pool'), b: claim('pool'), c: claim('x')}, {pool: 2});
    next(1, 2, 3);
    expect([ask(1, claim('x')), ask(3, claim('pool'))]).toEqual([[], []]);
    next(2);
    expect(granted()).toEqual([3]);
  });
});
