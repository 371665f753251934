import type {Circus} from '@jest/types';
import type {Claim} from '#core/protocol';
import type {Selected} from '../selection/selection';
import type {Ask} from './asking';

/** The `lock()` and `exclusive()` calls of one file, taken as each block starts and given back as it ends. */
export class BlockClaims {
  /** Null stands for the file as a whole, which setup files can claim before circus has a root block. */
  readonly #claims = new Map<Circus.DescribeBlock | null, Claim>();
  readonly #held = new Set<Circus.DescribeBlock>();
  /** The reason why each of these tests may not run. */
  readonly #refused = new Map<Circus.TestEntry, Error>();

  constructor(
    private readonly ask: Ask,
    private readonly release: () => void,
  ) {}

  add(block: Circus.DescribeBlock | undefined, name: string | null): void {
    const key = block?.parent ? block : null;
    const {locks, exclusive} = this.#claims.get(key) ?? {locks: [], exclusive: false};
    this.#claims.set(key, name === null ? {locks, exclusive: true} : {locks: [...locks, name], exclusive});
  }

  /** Jest 29 would start concurrent tests at once, outside their block and during others. */
  prepare({tree, selection}: Selected): void {
    if ([...this.#claims.keys()].some(Boolean))
      for (const test of tree.infos.keys()) selection.holdBack(test);
  }

  async enter(block: Circus.DescribeBlock, {tree}: Selected): Promise<void> {
    const claim = this.#claims.get(block.parent ? block : null);
    if (!claim) return;
    const tests = tree
      .testsUnder(block)
      .filter(test => test.mode !== 'skip' && tree.infos.get(test)?.off !== 'pending');
    if (tests.some(test => !this.#refused.has(test))) {
      const {deadlock} = await this.ask({type: 'lock', claim});
      if (!deadlock) return void this.#held.add(block);
      for (const test of tests)
        this.#refused.set(test, Object.assign(new Error(deadlock), {stack: deadlock}));
      disarm(block);
    }

    // Nothing in the block may run without its lock. Circus passes over the body of a test that has an error,
    // and clears the errors when it retries a whole block.
    for (const test of tests) {
      const error = this.#refused.get(test);
      if (!test.errors.includes(error)) test.errors.push(error);
      if (test.concurrent) test.fn = () => undefined;
    }
  }

  leave(block: Circus.DescribeBlock): void {
    if (this.#held.delete(block)) this.release();
  }
}

function disarm(block: Circus.DescribeBlock): void {
  for (const hook of block.hooks) hook.fn = () => undefined;
  for (const child of block.children) if (child.type === 'describeBlock') disarm(child);
}
