// The variables of Jest's process as its tests begin. No value leaves this file in the clear.
import {OF_JOB, WORKER_VARIABLES} from '#core/protocol';
import {digestOf} from './digest';
import {MISSING} from './questions';
import type {Root} from './root';

const IS_OF_JOB = new RegExp(`^(?:${OF_JOB.source}|_)$`);

function matcherOf(patterns: readonly string[]): (name: string) => boolean {
  const sources = patterns.map(pattern => pattern.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*'));
  const all = new RegExp(`^(?:${sources.join('|')})$`, process.platform === 'win32' ? 'i' : '');
  return name => all.test(name);
}

export class VariableAnswers {
  readonly isIgnored: (name: string) => boolean;
  readonly #values: Array<[name: string, value: string | undefined]>;

  constructor(
    private readonly root: Root,
    ignored: readonly string[],
  ) {
    this.isIgnored = matcherOf([...ignored, ...WORKER_VARIABLES]);
    this.#values = Object.entries(process.env)
      .filter(([name]) => !this.isIgnored(name))
      .sort(([a], [b]) => (a < b ? -1 : 1));
  }

  /** What a listing or a copy of them all depends on. */
  get names(): string[] {
    return this.#values.map(([name]) => name).filter(name => !IS_OF_JOB.test(name));
  }

  answer(pattern: string): string {
    if (this.isIgnored(pattern)) return 'ignored';
    const matches = matcherOf([pattern]);
    const found = this.#values.filter(([name]) => matches(name));
    return found.length === 0 ? MISSING : digestOf(this.root.without(JSON.stringify(found)));
  }
}
