// Relies on the private fields of Jest's two kinds of fake timers, and on the `timers` and `jobs` of @sinonjs/fake-timers' clock.
import type {Handle} from '#core/findings';

interface FakeTimer {
  type?: string;
  delay?: number;
  interval?: number | null;
}

type TimerList = Map<unknown, FakeTimer> | Record<string, FakeTimer>;
type Clock = {timers?: TimerList; jobs?: FakeTimer[]};

interface Environment {
  fakeTimersModern?: {_fakingTime?: boolean; _clock?: Clock} | null;
  fakeTimers?: {
    _fakingTime?: boolean;
    _timers?: TimerList;
    _ticks?: FakeTimer[];
    _immediates?: FakeTimer[];
  } | null;
}

const METHODS = ['setTimeout', 'setInterval', 'setImmediate', 'nextTick', 'queueMicrotask'];
const TYPES: Record<string, Handle['type']> = {
  timeout: 'timer',
  interval: 'interval',
  immediate: 'immediate',
};

const listOf = (timers: TimerList | undefined): FakeTimer[] =>
  (timers && 'values' in timers && typeof timers.values === 'function'
    ? [...timers.values()]
    : Object.values(timers ?? {})) as FakeTimer[];

/** Notes who sets each fake timer, without being on the stack when the clock makes it, and without holding it. */
export class FakeTimers<Maker> {
  readonly #made = new WeakMap<FakeTimer, {maker?: Maker; method?: string}>();
  /** The call that is about to add something to the clock. */
  #next: {maker: Maker; method: string} | undefined;

  /** `whoSets` may answer nothing, to save time. */
  constructor(
    private readonly environment: Environment,
    whoSets: () => Maker | undefined,
  ) {
    const modern = environment.fakeTimersModern;
    let clock = modern?._clock;
    const install = (installed: Clock | undefined): void => {
      [clock, this.#next] = [installed, undefined];
      for (const name of METHODS.filter(one => installed && one in installed)) {
        let method: unknown = Reflect.get(installed as Clock, name);
        const get = (): unknown => (this.#expect(name, whoSets()), method);
        Object.defineProperty(installed, name, {
          configurable: true,
          enumerable: true,
          get,
          set: (to: unknown) => (method = to),
        });
      }
    };
    if (modern)
      Object.defineProperty(modern, '_clock', {
        configurable: true,
        enumerable: true,
        get: () => clock,
        set: install,
      });
  }

  /** Undefined if fake timers are off. */
  pending(): Array<{type: Handle['type']; ms?: number; maker?: Maker}> | undefined {
    const {fakeTimersModern: modern, fakeTimers: legacy} = this.environment;
    if (!modern?._fakingTime && !legacy?._fakingTime) return undefined;
    this.#expect('', undefined);
    const all = modern?._fakingTime
      ? this.#all()
      : [
          ...(legacy?._ticks ?? []),
          ...(legacy?._immediates ?? []).map(() => ({type: 'immediate'})),
          ...listOf(legacy?._timers),
        ];
    return all.map((timer: FakeTimer) => {
      const {maker, method} = this.#made.get(timer) ?? {};
      const type = timer.type
        ? (TYPES[timer.type.toLowerCase()] ?? 'timer')
        : method === 'queueMicrotask'
          ? 'microtask'
          : 'nextTick';
      return {
        type,
        maker,
        ms: type === 'timer' || type === 'interval' ? (timer.delay ?? timer.interval ?? 0) : undefined,
      };
    });
  }

  #all(): FakeTimer[] {
    const clock = this.environment.fakeTimersModern?._clock;
    return [...(clock?.jobs ?? []), ...listOf(clock?.timers)];
  }

  /** Gives what the last call added its maker, and waits for what this one adds. */
  #expect(method: string, maker: Maker | undefined): void {
    const last = this.#next;
    const added = last || maker ? this.#all().filter(timer => !this.#made.has(timer)) : [];
    // The clock's queueMicrotask calls its nextTick.
    if (last?.method === 'queueMicrotask' && method === 'nextTick' && added.length === 0) return;
    for (const timer of added) this.#made.set(timer, (added.length === 1 && last) || {});
    this.#next = maker && {maker, method};
  }
}
