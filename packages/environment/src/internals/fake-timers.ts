// Relies on the private fields of Jest's two kinds of fake timers, and on the `timers` of @sinonjs/fake-timers' clock.
interface FakeTimer {
  id?: number;
  type: string;
  delay?: number;
  interval?: number | null;
}

type Timers = Map<unknown, FakeTimer> | Record<string, FakeTimer>;
type Clock = {timers?: Timers};
interface Environment {
  fakeTimersModern?: {_fakingTime?: boolean; _clock?: Clock} | null;
  fakeTimers?: {_fakingTime?: boolean; _timers?: Timers} | null;
}

const listOf = (timers: Timers | undefined): FakeTimer[] =>
  (timers && 'values' in timers && typeof timers.values === 'function'
    ? [...timers.values()]
    : Object.values(timers ?? {})) as FakeTimer[];
const isTimer = ({type}: FakeTimer): boolean => /^(?:timeout|interval)$/i.test(type);

/** Notes who sets each fake timer, without being on the stack when the clock makes it. */
export class FakeTimers<Maker> {
  readonly #makers = new WeakMap<FakeTimer, Maker>();
  /** The maker of the next timer, which will have an id above `after`. */
  #next: {maker: Maker; after: number; clock: Clock} | undefined;

  /** `whoSets` may answer nothing, to save time. */
  constructor(
    private readonly environment: Environment,
    whoSets: () => Maker | undefined,
  ) {
    const modern = environment.fakeTimersModern;
    let clock = modern?._clock;
    const install = (installed: Clock | undefined): void => {
      clock = installed;
      for (const name of installed ? ['setTimeout', 'setInterval'] : []) {
        let method: unknown = Reflect.get(installed as Clock, name);
        const get = (): unknown => (this.#expect(installed as Clock, whoSets()), method);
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
  pending(): Array<{ms?: number; repeats: boolean; maker?: Maker}> | undefined {
    const {fakeTimersModern: modern, fakeTimers: legacy} = this.environment;
    if (!modern?._fakingTime && !legacy?._fakingTime) return undefined;
    this.#expect({}, undefined);
    return listOf(modern?._fakingTime ? modern._clock?.timers : legacy?._timers).map(timer => ({
      ms: timer.delay ?? timer.interval ?? undefined,
      repeats: /^interval$/i.test(timer.type),
      maker: this.#makers.get(timer),
    }));
  }

  #expect(clock: Clock, maker: Maker | undefined): void {
    const last = this.#next;
    const made =
      last && listOf(last.clock.timers).find(timer => isTimer(timer) && (timer.id ?? 0) > last.after);
    if (made) this.#makers.set(made, last.maker);
    this.#next = maker && {
      maker,
      clock,
      after: listOf(clock.timers).reduce((most, {id = 0}) => Math.max(most, id), 0),
    };
  }
}
