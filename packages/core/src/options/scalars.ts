// What each option with a single value accepts. Plain data, so that a valid value is accepted without loading zod.
import type {Options} from './defaults';

export type Kind =
  {type: 'text'; what: string} | {type: 'whole'; min: number} | {type: 'one-of'; values: readonly string[]};

const text = (what: string): Kind => ({type: 'text', what});
const whole = (min: number): Kind => ({type: 'whole', min});
const oneOf = (...values: string[]): Kind => ({type: 'one-of', values});

export const SCALARS = {
  dir: text('a folder path'),
  crashLog: text('a file path'),
  markerFile: text('a file path'),
  resume: oneOf('auto', 'remaining', 'replay', 'off'),
  retries: whole(0),
  flaky: oneOf('fail', 'pass'),
  maxCrashesPerFile: whole(1),
  maxCrashes: whole(1),
  hangTimeout: whole(0),
  isolate: oneOf('worker', 'file', 'test', 'none'),
  execPath: text('the path of a Node binary'),
  plugin: text('a module path'),
  timings: text('a file path'),
  speedUps: oneOf('on', 'off'),
  commandPrefix: text('the start of a command'),
} satisfies Partial<Record<keyof Options, Kind>>;

/** False does not mean invalid: the zod schema then decides, and writes the error message. */
export function areValidScalars(given: unknown, kinds: Record<string, Kind> = SCALARS): given is object {
  if (typeof given !== 'object' || given === null || Object.getPrototypeOf(given) !== Object.prototype)
    return false;
  return Object.entries(given).every(
    ([name, value]) => Object.hasOwn(kinds, name) && fits(value, kinds[name] as Kind),
  );
}

function fits(value: unknown, kind: Kind): boolean {
  switch (kind.type) {
    case 'text':
      return typeof value === 'string' && value !== '';
    case 'whole':
      return Number.isSafeInteger(value) && (value as number) >= kind.min;
    case 'one-of':
      return kind.values.includes(value as string);
  }
}
