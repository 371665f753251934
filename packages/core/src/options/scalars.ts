// What each option with a single value accepts. Plain data, so that a valid value is accepted without loading zod.
import type {Options} from './defaults';

export type Kind =
  | {type: 'text'; what: string}
  | {type: 'whole'; min: number}
  | {type: 'one-of'; values: readonly string[]}
  | {type: 'size'}
  | {type: 'group'; kinds: Record<string, Kind>};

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
  retryFailed: whole(0),
  continueFrom: text('a folder path'),
  shardThresholds: oneOf('on', 'off'),
  memoryLimit: {type: 'size'},
  findings: {
    type: 'group',
    kinds: {
      timeout: oneOf('off', 'warn'),
      openHandle: oneOf('off', 'warn', 'fail'),
      changedState: oneOf('off', 'warn'),
      memory: oneOf('off', 'warn', 'fail'),
      lateError: oneOf('off', 'warn', 'fail'),
      flaky: oneOf('off', 'warn', 'fail'),
    },
  },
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
    case 'size':
      return bytesOf(value) !== undefined;
    case 'group':
      return areValidScalars(value, kind.kinds);
  }
}

/** Units are as in Jest's `workerIdleMemoryLimit`: 1 MB is 1,000,000 bytes, and 1 MiB is 1,048,576. */
export function bytesOf(size: unknown): number | undefined {
  const [, amount, unit = '', binary] =
    /^(\d+(?:\.\d+)?) *(?:([kmgt])(i)?b?|b)?$/i.exec(
      typeof size === 'string' || typeof size === 'number' ? String(size).trim() : '',
    ) ?? [];
  const bytes = Math.floor(
    Number(amount) * (binary ? 1024 : 1000) ** (unit ? 'kmgt'.indexOf(unit.toLowerCase()) + 1 : 0),
  );
  // A smaller number was meant as a share, or as megabytes.
  return bytes >= 1e6 ? bytes : undefined;
}
