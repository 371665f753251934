// An input is a question about this checkout or machine, and the answer that it had. These are the questions and their words.
import {plural} from '#core/text';

type OfPath = 'module' | 'read' | 'tool' | 'types' | 'stat' | 'exists' | 'list';

/** Paths are portable. */
export type Question =
  | [kind: OfPath, path: string]
  | [kind: 'tree', path: string, glob: string]
  | [kind: 'resolve', project: string, dir: string, name: string, conditions: string, ...paths: string[]]
  /** A name that ends in `*` stands for all that start so. */
  | [kind: 'variable', name: string]
  | [kind: 'variable-names']
  | [kind: 'setting', project: string, name: string]
  /** What a user's rules say of the file. */
  | [kind: 'rules', project: string, file: string];

export type Row = [answer: string, ...question: Question];

export const MISSING = 'missing';
/** In the name of a module that is required by its absolute path. */
export const FROM_ROOT = '<rootDir>/';

const HOW_USED: Record<OfPath, string> = {
  module: 'It loads that module.',
  read: 'It reads that file.',
  tool: 'Jest, a transformer, the environment or globalSetup uses that file.',
  types: 'Its type check needs that file.',
  stat: 'It asks about that file.',
  exists: 'It looks for that path.',
  list: 'It lists that folder.',
};

export interface Change {
  /** Follows "ran because". */
  cause: string;
  detail?: string;
}

/** The first says why. A setting comes before what it may have changed in turn. */
export function describeChanges(rows: readonly Row[], answers: {to(question: Question): string}): Change {
  const [before, ...question] = (rows.find(([, kind]) => kind === 'setting') ?? rows[0]) as Row;
  const {cause, detail} = describeChanged(question, before, answers.to(question));
  const more = rows.length > 1 && `${plural(rows.length - 1, 'more input')} changed too.`;
  return {cause, detail: [detail, more].filter(Boolean).join(' ') || undefined};
}

function describeChanged(question: Question, before: string, now: string): Change {
  const what = now === MISSING ? 'is gone' : before === MISSING ? 'has appeared' : 'changed';
  switch (question[0]) {
    case 'tree':
      return {cause: `something in ${question[1]} changed`, detail: 'It uses all of that.'};
    case 'resolve':
      return {
        cause: `"${question[3]}" leads to another module or mock`,
        detail: `It is required from ${question[2]}.`,
      };
    case 'variable':
      return {
        cause: `the variable ${question[1]} changed`,
        detail: 'It reads that, or copies all variables. See ignoreVariables.',
      };
    case 'variable-names': {
      const [old, current] = [before.split(' '), now.split(' ')];
      const names = [...old, ...current].filter(name => old.includes(name) !== current.includes(name));
      return {
        cause: `the set of variables changed (${names.slice(0, 5).join(', ')})`,
        detail: 'It lists them. See ignoreVariables.',
      };
    }
    case 'setting':
      return {cause: `${question[2]} changed`};
    case 'rules':
      return {cause: 'its resultCacheRules changed'};
    default:
      return {cause: `${question[1]} ${what}`, detail: HOW_USED[question[0]]};
  }
}
