export interface ScheduleRule {
  /** Glob, or globs, relative to the root directory. */
  files: string | string[];
  lock?: LockSpec | LockSpec[];
  exclusive?: boolean;
  group?: string;
  split?: 'test' | 'describe';
}

export type LockSpec = string | {name: string; max?: number};

export type FindingLevel = 'off' | 'warn' | 'fail';

export interface FindingLevels {
  timeout: 'off' | 'warn';
  openHandle: FindingLevel;
  changedState: 'off' | 'warn';
  memory: FindingLevel;
  lateError: FindingLevel;
  flaky: FindingLevel;
}

export const DEFAULT_LEVELS: FindingLevels = {
  timeout: 'warn',
  openHandle: 'warn',
  changedState: 'warn',
  memory: 'warn',
  lateError: 'fail',
  flaky: 'warn',
};

export interface Options {
  dir: string;
  crashLog?: string;
  markerFile?: string;
  resume: 'auto' | 'remaining' | 'replay' | 'off';
  retries: number;
  flaky: 'fail' | 'pass';
  maxCrashesPerFile: number;
  maxCrashes: number;
  hangTimeout: number;
  isolate: 'worker' | 'file' | 'test' | 'none';
  execPath?: string;
  execArgv: string[];
  schedule: ScheduleRule[];
  fixtures: Record<string, string>;
  plugin?: string;
  timings: string;
  speedUps?: 'on' | 'off';
  commandPrefix?: string;
  findings?: Partial<FindingLevels>;
  /** Bytes, or a size such as '8GB'. */
  memoryLimit?: number | string;
  /** Further runs of a file with an ordinary failure. `retries` is for crashes. */
  retryFailed?: number;
  continueFrom?: string;
  shardThresholds?: 'on' | 'off';
}

export const DEFAULTS: Options = {
  dir: 'node_modules/.cache/jest-abort',
  crashLog: undefined,
  markerFile: undefined,
  resume: 'auto',
  retries: 1,
  flaky: 'fail',
  maxCrashesPerFile: 10,
  maxCrashes: 50,
  hangTimeout: 300_000,
  isolate: 'worker',
  execPath: undefined,
  execArgv: [],
  schedule: [],
  fixtures: {},
  plugin: undefined,
  timings: 'jest-timings.json',
  speedUps: 'on',
  commandPrefix: undefined,
  findings: DEFAULT_LEVELS,
  memoryLimit: undefined,
  retryFailed: 0,
  continueFrom: undefined,
  shardThresholds: 'on',
};

export const levelsOf = ({findings}: Options): FindingLevels => ({...DEFAULT_LEVELS, ...findings});
