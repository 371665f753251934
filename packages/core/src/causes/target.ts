// What a crash is blamed on. Stored formats hold it as `blamed.key`, which only this file writes or reads.
import {PHASES} from '../formats/phases';
import type {Blamed, Phase} from '../formats/schemas';

/** What starts work that can outlive it, in the file that is running. */
export type Owner =
  {type: 'test'; id: string} | {type: 'hook'; id: string; hook: BlockHook} | {type: 'import'};
type BlockHook = 'beforeAll' | 'afterAll';

export type Target =
  | {type: 'test'; id: string}
  | {type: 'hook'; id: string; hook: BlockHook}
  /** Several concurrent tests were running. */
  | {type: 'concurrent'; ids: string[]}
  /** No test or hook was running. */
  | {type: 'phase'; phase: Phase}
  /** The marker could not be read. */
  | {type: 'unknown'}
  /** Work that an import or a hook left behind. A test's leftover work is blamed on that test. */
  | {type: 'leftover'; owner: string}
  /** Work that an earlier file left behind. */
  | {type: 'file'; file: string};

/** The owner of the timers that are set while a file loads. Any other is a test's or a hook's id. */
export const IMPORT = 'import';

/** Equal for two crashes that are blamed on the same thing. */
export function keyOf(target: Target): string {
  switch (target.type) {
    case 'test':
    case 'hook':
      return target.id;
    case 'concurrent':
      return `concurrent:${target.ids.join()}`;
    case 'phase':
      return target.phase;
    case 'unknown':
      return 'unknown';
    case 'leftover':
      return `work:${target.owner}`;
    case 'file':
      return `file:${target.file}`;
  }
}

export function targetOf({key, tests}: Pick<Blamed, 'key' | 'tests'>): Target {
  const [, prefix, rest = ''] = /^(concurrent|work|file):(.*)/s.exec(key) ?? [];
  if (prefix === 'concurrent') return {type: 'concurrent', ids: tests.map(({id}) => id)};
  if (prefix === 'work') return {type: 'leftover', owner: rest};
  if (prefix === 'file') return {type: 'file', file: rest};
  if (key === 'unknown') return {type: 'unknown'};
  return PHASES.some(phase => phase === key) ? {type: 'phase', phase: key as Phase} : testOrHook(key);
}

export const ownerNamed = (id: string): Owner => (id === IMPORT ? {type: 'import'} : testOrHook(id));

function testOrHook(id: string): Extract<Target, {type: 'test' | 'hook'}> {
  const hook = /^(beforeAll|afterAll):/.exec(id)?.[1] as BlockHook | undefined;
  return hook ? {type: 'hook', id, hook} : {type: 'test', id};
}

export const isPhase = (target: Target, ...phases: Phase[]): boolean =>
  target.type === 'phase' && phases.includes(target.phase);
