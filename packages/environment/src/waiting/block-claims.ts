import type {Claim} from '#core/protocol';
import {errorWithoutStack} from '#core/text';
import type {Block, Test} from '../internals/circus-tree';
import type {Selection} from '../selection/selection';
import type {Ask} from './questions';

/** The `lock()` and `exclusive()` calls of one file, acquired as each block starts and released as it ends. */
export class BlockClaims {
  /** Undefined is the file as a whole, which setup files can claim before circus has a root block. */
  readonly #claims = new Map<Block | undefined, Claim>();
  readonly #held = new Set<Block>();
  /** The reason why each of these tests may not run. */
  readonly #refused = new Map<Test, Error>();

  constructor(
    private readonly ask: Ask,
    private readonly release: () => void,
  ) {}

  add(block: Block | undefined, name: string | null): void {
    const {locks, exclusive} = this.#claims.get(block) ?? {locks: [], exclusive: false};
    this.#claims.set(block, name === null ? {locks, exclusive: true} : {locks: [...locks, name], exclusive});
  }

  /** Jest 29 would start concurrent tests at once, outside their block and during others. */
  prepare(selection: Selection): void {
    if ([...this.#claims.keys()].some(Boolean))
      for (const test of selection.tree.infos.keys()) selection.holdBack(test);
  }

  /** Where blocks cannot be told apart, the file takes all of their claims until it ends. */
  async takeAll(): Promise<void> {
    const claims = [...this.#claims.values()];
    const claim = {locks: claims.flatMap(({locks}) => locks), exclusive: claims.some(one => one.exclusive)};
    const {deadlock} = await this.ask({type: 'lock', claim});
    if (deadlock) throw errorWithoutStack(deadlock);
  }

  async enter(block: Block, selection: Selection): Promise<void> {
    const {tree} = selection;
    const claim = this.#claims.get(block === tree.root ? undefined : block);
    if (!claim) return;
    const tests = tree
      .testsUnder(block)
      .filter(test => !selection.isSkipped(test) && tree.infoOf(test).off !== 'pending');
    if (tests.some(test => !this.#refused.has(test))) {
      const {deadlock} = await this.ask({type: 'lock', claim});
      if (!deadlock) return void this.#held.add(block);
      for (const test of tests) this.#refused.set(test, errorWithoutStack(deadlock));
      for (const hook of tree.hooksUnder(block)) tree.set(hook, 'fn', () => undefined);
    }

    // Nothing in the block may run without its lock. Circus clears the errors when it retries a whole block.
    for (const test of tests) {
      const error = this.#refused.get(test);
      if (!tree.errorsOf(test).includes(error)) tree.addError(test, error);
      if (tree.get(test, 'concurrent')) tree.set(test, 'fn', () => undefined);
    }
  }

  leave(block: Block): void {
    if (this.#held.delete(block)) this.release();
  }
}
