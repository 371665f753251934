// The table of all options. Their type, check, default and variable follow from it.
import type {FindingLevel} from '../findings/kind';
import {type Finding, FINDING_KINDS, type FindingLevels, KIND_NAMES} from '../findings/kinds';
import {
  aBoolean,
  aList,
  anObject,
  anyOf,
  aRecord,
  aSize,
  aText,
  aWhole,
  oneOf,
  type ValueType,
} from './value-types';

export interface ScheduleRule {
  /** Glob, or globs, relative to the root directory. */
  files: string | string[];
  lock?: LockSpec | LockSpec[];
  exclusive?: boolean;
  group?: string;
  split?: 'test' | 'describe';
}

export interface CacheRule {
  /** Glob, or globs, relative to the root directory. */
  files: string | string[];
  /** Vouches for the files: these globs and `$VARIABLES` are all that they use unseen. */
  inputs?: string[];
  /** False to run the files every time. */
  keep?: boolean;
}

export type LockSpec = string | {name: string; max?: number};

export interface OptionEntry<Value = unknown, Default = unknown> {
  accepts: ValueType<Value>;
  default: Default;
  /** Whether a pass under one value says nothing of a run under another. */
  affectsResults: boolean;
  /** It is resolved from the root directory, or in a variable from the working directory. */
  isPath?: true;
  /** A run has one value of it, however many projects it has. */
  isRunWide?: true;
}

const option = <Value, Default extends NoInfer<Value> | undefined>(
  accepts: ValueType<Value>,
  byDefault: Default,
  facts: Omit<OptionEntry, 'accepts' | 'default'>,
): OptionEntry<Value, Default> => ({accepts, default: byDefault, ...facts});

const globs = anyOf<string | string[]>(
  [aText('a glob'), aList(aText('a glob'), 'a list of globs', 1)],
  'a glob or a list of globs',
);
const lock = anyOf<LockSpec>(
  [aText('a name'), anObject<Exclude<LockSpec, string>>({name: aText('a name'), max: aWhole(1)}, ['name'])],
  'a lock',
);
const rule = anObject<ScheduleRule>(
  {
    files: globs,
    lock: anyOf<LockSpec | LockSpec[]>(
      [lock, aList(lock, 'a list of locks')],
      'a name, {name, max} with max of 1 or more, or a list of those',
    ),
    exclusive: aBoolean,
    group: aText('a name'),
    split: oneOf('test', 'describe'),
  },
  ['files'],
  'a rule such as {files, lock}',
);

const cacheRule = anObject<CacheRule>(
  {
    files: globs,
    inputs: aList(aText('a glob or a $VARIABLE'), 'a list of globs and $VARIABLES'),
    keep: aBoolean,
  },
  ['files'],
  'a rule such as {files, inputs}',
);

const byKind = <Value>(valueOf: (levels: readonly FindingLevel[]) => Value): Record<Finding['kind'], Value> =>
  Object.fromEntries(KIND_NAMES.map(kind => [kind, valueOf(FINDING_KINDS[kind].levels)])) as never;
const DEFAULT_LEVELS = byKind(([level]) => level) as FindingLevels;
const levels = anObject<Partial<FindingLevels>>(byKind(all => oneOf(...all)) as never);

const [aFile, aFolder, aModule] = [aText('a file path'), aText('a folder path'), aText('a module path')];

export const OPTIONS = {
  dir: option(aFolder, 'node_modules/.cache/jest-abort', {
    affectsResults: false,
    isPath: true,
    isRunWide: true,
  }),
  crashLog: option(aFile, undefined, {affectsResults: false, isPath: true}),
  markerFile: option(aFile, undefined, {affectsResults: false, isPath: true}),
  resume: option(oneOf('auto', 'remaining', 'replay', 'off'), 'auto', {affectsResults: true}),
  crashRetries: option(aWhole(0), 1, {affectsResults: true}),
  flakyCrashes: option(oneOf('fail', 'pass'), 'fail', {affectsResults: true}),
  maxCrashesPerFile: option(aWhole(1), 10, {affectsResults: true}),
  maxCrashes: option(aWhole(1), 50, {affectsResults: true, isRunWide: true}),
  hangTimeout: option(aWhole(0), 300_000, {affectsResults: true}),
  isolate: option(oneOf('worker', 'file', 'test', 'none'), 'worker', {affectsResults: true}),
  execPath: option(aText('the path of a Node binary'), undefined, {affectsResults: true}),
  execArgv: option(aList(aText('a Node flag'), 'a list of Node flags'), [], {affectsResults: true}),
  schedule: option(aList(rule, 'a list of rules'), [], {affectsResults: true}),
  fixtures: option(aRecord(aModule, 'an object of module paths by name'), {}, {affectsResults: true}),
  plugin: option(aModule, undefined, {affectsResults: true}),
  timings: option(aFile, 'jest-timings.json', {affectsResults: false, isPath: true, isRunWide: true}),
  speedUps: option(oneOf('on', 'off'), 'on', {affectsResults: true}),
  commandPrefix: option(aText('the start of a command'), undefined, {affectsResults: false, isRunWide: true}),
  findings: option(levels, {}, {affectsResults: true}),
  /** Bytes, or a size such as '8GB'. */
  memoryLimit: option(aSize, undefined, {affectsResults: false, isRunWide: true}),
  /** Further tries of a file with an ordinary failure. */
  retryFailed: option(aWhole(0), 0, {affectsResults: false}),
  continueFrom: option(aFolder, undefined, {affectsResults: false, isPath: true, isRunWide: true}),
  quarantine: option(aFile, undefined, {affectsResults: false, isPath: true, isRunWide: true}),
  resultCache: option(aFolder, undefined, {affectsResults: false, isPath: true, isRunWide: true}),
  resultCacheMode: option(oneOf('use', 'read', 'refresh'), 'use', {affectsResults: false, isRunWide: true}),
  /** In days. */
  resultCacheMaxAge: option(aWhole(1), 7, {affectsResults: false, isRunWide: true}),
  resultCacheMaxSize: option(aSize, '500MB', {affectsResults: false, isRunWide: true}),
  resultCacheRules: option(aList(cacheRule, 'a list of rules'), [], {affectsResults: false}),
  /** Names, in which `*` is anything. */
  ignoreVariables: option(aList(aText("a variable's name"), 'a list of names'), [], {
    affectsResults: false,
    isRunWide: true,
  }),
  shardThresholds: option(oneOf('on', 'off'), 'on', {affectsResults: false, isRunWide: true}),
};

export type Options = {
  [Name in keyof typeof OPTIONS]: (typeof OPTIONS)[Name] extends OptionEntry<infer Value, infer Default>
    ? Value | Extract<Default, undefined>
    : never;
};

export const OPTION_NAMES = Object.keys(OPTIONS) as Array<keyof Options>;

const mapOptions = <Value>(valueOf: (entry: OptionEntry) => Value): Record<keyof Options, Value> =>
  Object.fromEntries(OPTION_NAMES.map(name => [name, valueOf(OPTIONS[name])])) as never;

export const DEFAULTS = mapOptions(entry => entry.default) as Options;
/** What a user may give. */
export interface GivenOptions extends Partial<Options> {
  /** The same as `crashRetries`. */
  retries?: Options['crashRetries'];
  /** The same as `flakyCrashes`. */
  flaky?: Options['flakyCrashes'];
}

// The older names come first, so that of two variables the newer one wins.
export const ALL_OPTIONS = anObject<GivenOptions>({
  retries: OPTIONS.crashRetries.accepts,
  flaky: OPTIONS.flakyCrashes.accepts,
  ...mapOptions(entry => entry.accepts),
} as never);

export const withCurrentNames = ({retries, flaky, ...rest}: GivenOptions): Partial<Options> => ({
  ...(retries !== undefined && {crashRetries: retries}),
  ...(flaky !== undefined && {flakyCrashes: flaky}),
  ...rest,
});

export const levelsOf = ({findings}: Options): FindingLevels => ({...DEFAULT_LEVELS, ...findings});
