// Relies on Node's Timeout setting its private `_repeat` last as it is made, on its other private fields, and on the
// timers of one delay being in one ring. Unlike a wrapper or an async hook, this is in no test's way and slows no promise.
export interface Timer {
  _idleTimeout: number;
  _idleStart: number;
  _idlePrev: Timer | null;
  _repeat: number | null;
  _onTimeout: unknown;
  hasRef(): boolean;
}

const [set, clear] = [setTimeout, clearTimeout];
const uptime = process.uptime.bind(process);

/** Knows every pending timer, yet holds none: it keeps only their delays, and asks Node for the rest. */
export class Timers {
  readonly #delays = new Set<number>();
  #isListing = false;

  /** Calls back as each timer is made, with its maker on the stack. */
  constructor(onTimer: (timer: Timer) => void) {
    const made = (timer: Timer): void => {
      if (this.#isListing) return;
      this.#delays.add(Math.trunc(timer._idleTimeout));
      onTimer(timer);
    };
    const sample = set(() => undefined);
    clear(sample);
    Object.defineProperty(Object.getPrototypeOf(sample), '_repeat', {
      configurable: true,
      set(this: Timer, value: number | null) {
        Object.defineProperty(this, '_repeat', {value, configurable: true, enumerable: true, writable: true});
        made(this);
      },
    });
  }

  pending(): Timer[] {
    this.#isListing = true;
    const found = [...this.#delays].flatMap(delay => {
      const own = set(() => undefined, delay);
      const ring: Timer[] = [];
      for (
        let timer = (own as unknown as Timer)._idlePrev;
        timer && timer !== (own as unknown);
        timer = timer._idlePrev
      )
        // One member of the ring is its head.
        if ('_onTimeout' in timer) ring.push(timer);
      clear(own);
      if (ring.length === 0) this.#delays.delete(delay);
      return ring;
    });
    this.#isListing = false;
    return found;
  }
}

export const delayOf = (timer: Timer): number => timer._idleTimeout;
export const repeats = (timer: Timer): boolean => Boolean(timer._repeat);
export const dueIn = (timer: Timer): number => timer._idleStart + timer._idleTimeout - uptime() * 1000;
export const callbackOf = (timer: Timer): unknown => timer._onTimeout;
