// From what a worker saw to the questions that stand for it, each with this run's answer.
import {readFileSync} from 'node:fs';
import {isAbsolute, resolve} from 'node:path';
import {OF_JOB, type Use} from '#core/protocol';
import {libraryOf} from '#core/stacks';
import {attempt} from '#core/system';
import type {Answers} from './answers';
import {FROM_ROOT, MISSING, type Question, type Row} from './questions';
import {ON_DEMAND} from './settings';

/** `isSeen` is set where the worker's own observation is the answer. */
export interface Input {
  row: Row;
  isSeen?: true;
}

const NAMES_OF_JOB = new RegExp(OF_JOB, 'g');

export class Inputs {
  /** One object for each row, so that sets of them are cheap. */
  readonly #inputs = new Map<string, Input>();
  readonly #ofUse = new Map<string, WeakMap<Use, Input[]>>();
  readonly #mentions = new Map<string, string[]>();

  constructor(private readonly answers: Answers) {}

  of(question: Question): Input {
    return this.ofRow([this.answers.to(question), ...question]);
  }

  ofRow(row: Row, isSeen?: true): Input {
    const key = `${isSeen ? '' : '?'}${row.join('\0')}`;
    const input = this.#inputs.get(key) ?? {row, isSeen};
    this.#inputs.set(key, input);
    return input;
  }

  ofUses(uses: readonly Use[], project: string): Set<Input> {
    const known = this.#ofUse.get(project) ?? new WeakMap<Use, Input[]>();
    this.#ofUse.set(project, known);
    const all = new Set<Input>();
    for (const use of uses) {
      let inputs = known.get(use);
      if (!inputs) known.set(use, (inputs = this.#ofOne(use, project)));
      for (const input of inputs) all.add(input);
    }
    // What is read from a copy cannot be seen, so a job's variable counts if any code that ran names it.
    if (uses.some(([kind, how]) => kind === 'variables' && how === 'copied'))
      for (const [kind, path] of uses)
        for (const name of kind === 'module' ? this.#namesIn(path) : []) all.add(this.of(['variable', name]));
    return all;
  }

  /** For a glob, a path or a `$VARIABLE` that a user has declared. */
  ofDeclared(declared: string, base: string): Input {
    if (declared.startsWith('$')) return this.of(['variable', declared.slice(1)]);
    const parts = declared.replace(/^<rootDir>\//, '').split('/');
    const plain = parts.findIndex(part => /[*?{[]|[!+@]\(/.test(part));
    const path = resolve(base, (plain < 0 ? parts : parts.slice(0, plain)).join('/'));
    return this.of([
      'tree',
      this.answers.root.portable(path),
      plain < 0 ? '**' : parts.slice(plain).join('/'),
    ]);
  }

  #ofOne(use: Use, project: string): Input[] {
    const {root, variables} = this.answers;
    switch (use[0]) {
      case 'resolve': {
        const [, dir, name, conditions, ...paths] = use;
        const portable = isAbsolute(name) ? FROM_ROOT + root.portable(name) : name;
        return [
          this.of([
            'resolve',
            project,
            root.portable(dir),
            portable,
            conditions,
            ...paths.map(path => root.portable(path)),
          ]),
        ];
      }
      case 'variable':
        return [this.of(use)];
      case 'variables':
        return [
          this.of(['variable-names']),
          ...(use[1] === 'copied' ? variables.names.map(name => this.of(['variable', name])) : []),
        ];
      case 'seed':
      case 'global-types':
        return [this.of(['setting', project, ON_DEMAND[use[0]]])];
      case 'absent': {
        // Outside the root, it is not known which way the path was reached.
        const forms = new Set([
          root.portable(use[1]),
          ...(root.portable(use[1]).startsWith('..') ? [use[1]] : []),
        ]);
        return [...forms].map(path => this.ofRow([MISSING, 'exists', path], true));
      }
      case 'tree':
        return [this.of(['tree', root.portable(use[1]), '**'])];
      default:
        return root.isUnder(use[1]) && use[0] !== 'list' ? [] : [this.of([use[0], root.portable(use[1])])];
    }
  }

  #namesIn(path: string): string[] {
    let names = this.#mentions.get(path);
    if (names) return names;
    const text = libraryOf(path) === 'ci-info' ? '' : (attempt(() => readFileSync(path, 'utf8')) ?? '');
    names = [...new Set(text.match(NAMES_OF_JOB))].map(name => name.replace(/_$/, '_*'));
    this.#mentions.set(path, names);
    return names;
  }
}
