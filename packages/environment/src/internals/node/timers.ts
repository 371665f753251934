// Relies on Node's Timeout setting its private `_repeat` last as it is made, and on its other private fields.
// Unlike a wrapper or an async hook, a setter for that field is in no test's way and slows no promise.
export interface Timer {
  _idleTimeout: number;
  _idleStart: number;
  _repeat: number | null;
  _destroyed: boolean;
  _onTimeout: unknown;
  hasRef(): boolean;
}

/** Calls back as each timer is made, with its maker on the stack. */
export function onTimer(callback: (timer: Timer) => void): void {
  const sample = setTimeout(() => undefined);
  clearTimeout(sample);
  Object.defineProperty(Object.getPrototypeOf(sample), '_repeat', {
    configurable: true,
    set(this: Timer, value: number | null) {
      Object.defineProperty(this, '_repeat', {value, configurable: true, enumerable: true, writable: true});
      callback(this);
    },
  });
}

export const isActive = (timer: Timer): boolean => !timer._destroyed;
export const delayOf = (timer: Timer): number => timer._idleTimeout;
export const repeats = (timer: Timer): boolean => Boolean(timer._repeat);
export const dueIn = (timer: Timer): number =>
  timer._idleStart + timer._idleTimeout - process.uptime() * 1000;
export const callbackOf = (timer: Timer): unknown => timer._onTimeout;
