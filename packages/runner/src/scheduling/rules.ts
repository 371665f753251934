// What each file needs, from the options `schedule` and `resultCacheRules` and from its docblock.
import {readFileSync} from 'node:fs';
import {dirname, isAbsolute, sep} from 'node:path';
import type * as Docblock from 'jest-docblock';
import type * as JestUtil from 'jest-util';
import {requireFromJest} from '#core/internals';
import type {CacheRule, ScheduleRule} from '#core/options';
import {relativePath, suggestion, UserError} from '#core/text';
import {type Needs, NO_NEEDS} from './scheduler';

export interface FileRules extends Needs {
  split?: 'test' | 'describe';
  /** Set if the user vouches for it: all that it uses unseen. Globs are from the project's root, unless absolute. */
  inputs?: string[];
  isNeverKept?: boolean;
}

/** The part of a project that rules come from. */
export interface RuleSource {
  config: {rootDir: string};
  options: {schedule: readonly ScheduleRule[]; resultCacheRules?: readonly CacheRule[]};
}

/** `from` says where it was written, for an error message. */
type SourcedRule = Omit<ScheduleRule & CacheRule, 'files'> & {from: string};

const PRAGMAS = [
  '@abort-lock',
  '@abort-exclusive',
  '@abort-group',
  '@abort-split',
  '@abort-inputs',
  '@abort-never-keep',
];

export class Rules {
  readonly #limits = new Map<string, number>();
  readonly #matchers = new Map<object, (names: readonly string[]) => boolean>();

  constructor(
    projects: Iterable<RuleSource>,
    private readonly rootDir: string,
  ) {
    for (const {options} of projects) {
      for (const rule of options.schedule) this.#add(rule);
      for (const rule of options.resultCacheRules ?? []) {
        if (!rule.inputs && rule.keep !== false)
          throw new UserError(
            `the rule for ${[rule.files].flat().join(', ')} in resultCacheRules does nothing. Give it inputs, or keep: false.`,
          );
        this.#matchers.set(rule, matcherFor([rule.files].flat()));
      }
    }
  }

  /** A pragma or `lock()` shares the limit that a rule gives the same name. */
  maxHolders(lock: string): number {
    return this.#limits.get(lock) ?? 1;
  }

  forFile(path: string, {config, options}: RuleSource): FileRules {
    const file = relativePath(this.rootDir, path);
    const given = [...options.schedule, ...(options.resultCacheRules ?? [])];
    const names =
      given.length > 0 ? [relativePath(config.rootDir, path), file, path.split(sep).join('/')] : [];
    const matching = given.filter(rule => this.#matchers.get(rule)?.(names));
    const rules = [...matching.map(rule => ({...rule, from: describeRule(rule)})), ...pragmasOf(path, file)];
    return rules.length === 0 ? NO_NEEDS : combine(rules, file);
  }

  #add(rule: ScheduleRule): void {
    if (Object.entries(rule).every(([key, value]) => key === 'files' || value === undefined))
      throw new UserError(`${describeRule(rule)} does nothing. Give it lock, exclusive, group or split.`);
    this.#matchers.set(rule, matcherFor([rule.files].flat()));
    for (const lock of [rule.lock ?? []].flat()) {
      const {name, max = 1} = typeof lock === 'string' ? {name: lock} : lock;
      if ((this.#limits.get(name) ?? max) !== max)
        throw new UserError(
          `${describeRule(rule)} gives lock "${name}" max ${max}, but another rule gives it max ${this.#limits.get(name)}.`,
        );
      this.#limits.set(name, max);
    }
  }
}

/** As in `testMatch`, the last glob that matches decides. It may match the file by any of its names. */
function matcherFor(globs: readonly string[]): (names: readonly string[]) => boolean {
  const {globsToMatcher} = requireFromJest<typeof JestUtil>('jest-util');
  const parts = globs.map(written => {
    const negated = /^!(?!\()/.test(written);
    const glob = written.slice(negated ? 1 : 0).replace(/^(?:<rootDir>|\.)\//, '');
    const matches = globsToMatcher([glob]);
    // The folders above the root say nothing about a file, unless the glob spells them out.
    return {negated, matches: (name: string) => isAbsolute(name) === isAbsolute(glob) && matches(name)};
  });
  return names => {
    const last = parts.findLast(({matches}) => names.some(matches));
    return last ? !last.negated : parts.every(({negated}) => negated);
  };
}

const describeRule = ({files}: ScheduleRule): string => `the schedule rule for ${[files].flat().join(', ')}`;

function combine(rules: readonly SourcedRule[], file: string): FileRules {
  const contradiction = (
    a: SourcedRule,
    aKey: keyof SourcedRule,
    b: SourcedRule,
    bKey: keyof SourcedRule,
  ): UserError => {
    const word = (rule: SourcedRule, key: keyof SourcedRule): string =>
      `${key} ${JSON.stringify(rule[key])} (from ${rule.from})`;
    return new UserError(`${file}: ${word(a, aKey)} contradicts ${word(b, bKey)}.`);
  };
  const [exclusive, group, split] = (['exclusive', 'group', 'split'] as const).map(key => {
    const [first, ...rest] = rules.filter(rule => rule[key] !== undefined);
    const other = rest.find(rule => rule[key] !== first?.[key]);
    if (first && other) throw contradiction(first, key, other, key);
    return first;
  });
  if (split && exclusive?.exclusive) throw contradiction(split, 'split', exclusive, 'exclusive');
  if (split && group) throw contradiction(split, 'split', group, 'group');
  const locks = rules
    .flatMap(rule => rule.lock ?? [])
    .map(lock => (typeof lock === 'string' ? lock : lock.name));
  return {
    locks: [...new Set(locks)],
    exclusive: exclusive?.exclusive ?? false,
    group: group?.group,
    split: split?.split,
    ...(rules.some(({inputs}) => inputs) && {inputs: rules.flatMap(({inputs = []}) => inputs)}),
    ...(rules.some(({keep}) => keep === false) && {isNeverKept: true}),
  };
}

function pragmasOf(path: string, file: string): SourcedRule[] {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch {
    // Jest reports a file that cannot be read.
    return [];
  }
  if (!bytes.includes('@abort')) return [];
  const {extract, parse} = requireFromJest<typeof Docblock>('jest-docblock');
  return Object.entries(parse(extract(bytes.toString().replace(/^\ufeff?(?:#!.*)?/, ''))))
    .filter(([name]) => /^abort[-_A-Z]/.test(name))
    .flatMap(([name, values]) => [values].flat().map(value => ruleOfPragma(name, value.trim(), file, path)));
}

function ruleOfPragma(name: string, value: string, file: string, path: string): SourcedRule {
  const from = 'its docblock';
  const wrong = (expected: string): UserError =>
    new UserError(
      `${file}: @${name} takes ${expected}, but got ${value === '' ? 'nothing' : JSON.stringify(value)}.`,
    );
  switch (name) {
    case 'abort-lock':
      if (!/^[^\s,]+(?:\s*,\s*[^\s,]+)*$/.test(value)) throw wrong('a name, or names with commas between');
      return {from, lock: value.split(/\s*,\s*/)};
    case 'abort-exclusive':
      if (value !== '') throw wrong('no value');
      return {from, exclusive: true};
    case 'abort-group':
      if (!/^\S+$/.test(value)) throw wrong('one name');
      return {from, group: value};
    case 'abort-split':
      if (value !== 'test' && value !== 'describe') throw wrong("'test' or 'describe'");
      return {from, split: value};
    case 'abort-inputs': {
      // A comma between braces is part of a glob.
      const inputs = value.match(/(?:\{[^}]*\}|[^\s,])+/g) ?? [];
      return {
        from,
        inputs: inputs.map(one =>
          /^\.\.?\//.test(one) ? `${dirname(path).split(sep).join('/')}/${one}` : one,
        ),
      };
    }
    case 'abort-never-keep':
      if (value !== '') throw wrong('no value');
      return {from, keep: false};
    default:
      throw new UserError(
        `${file}: unknown pragma @${name}.${suggestion(`@${name}`, PRAGMAS, '') || ` There are: ${PRAGMAS.join(', ')}.`}`,
      );
  }
}
