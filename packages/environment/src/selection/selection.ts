import type {Circus} from '@jest/types';
import {jestMajor} from '#core/internals';
import type {Plan} from '#core/protocol';
import type {TestTree} from './test-tree';

/** Jest 29 starts every concurrent test before the first ordinary one, and sends their events only later. */
const startsConcurrentEarly = (): boolean => jestMajor() < 30;

/** Makes circus run only what a plan asks for. */
export class Selection {
  readonly leftOut = new Set<Circus.TestEntry>();
  readonly #heldBack = new Set<Circus.TestEntry>();
  /** A resumed job has not yet got to where the last one died. */
  #catchingUp: boolean;

  constructor(
    private readonly tree: TestTree,
    state: Circus.State,
    plan: Plan,
  ) {
    this.#catchingUp = plan.mode === 'resume';
    if (plan.mode === 'first') return;
    const skip = new Set(plan.skip);
    const only = plan.only && new Set(plan.only);
    for (const [test, {id, off}] of tree.infos) {
      // A todo test makes its block's hooks run.
      if (off ? off === 'todo' && only : skip.has(id) || only?.has(id) === false) this.leaveOut(test);
      if (plan.serial) this.holdBack(test);
      if (plan.timeLimit?.ids.includes(id))
        test.timeout = Math.min(test.timeout || state.testTimeout, plan.timeLimit.ms);
    }
    if (plan.serial) state.maxConcurrency = 1;
    for (const block of plan.skipHooks.length > 0 ? tree.blocks : []) {
      // Emptied rather than removed: a hook's id holds its index.
      for (const hook of block.hooks)
        if (plan.skipHooks.includes(tree.hookId(hook))) hook.fn = () => undefined;
    }
  }

  leaveOut(test: Circus.TestEntry): void {
    test.mode = 'skip';
    this.leftOut.add(test);
  }

  /** Makes a concurrent test on Jest 29 start in its turn. */
  holdBack(test: Circus.TestEntry): void {
    if (!test.concurrent || !startsConcurrentEarly()) return;
    test.concurrent = false;
    this.#heldBack.add(test);
  }

  /** A block that an earlier job got through does not run its hooks again for the sake of a todo test. */
  enter(block: Circus.DescribeBlock): void {
    const tests = this.#catchingUp ? this.tree.testsUnder(block) : [];
    if (!tests.some(test => this.#runs(test))) for (const test of tests) this.leaveOut(test);
  }

  /** Its turn has come. The flag goes back on, because it also decides whether beforeEach hooks run. */
  reach(test: Circus.TestEntry): void {
    if (this.#heldBack.has(test)) test.concurrent = true;
    this.#catchingUp &&= !this.#runs(test);
    if (this.#catchingUp) this.leaveOut(test);
  }

  startsEarly(test: Circus.TestEntry): boolean {
    return test.concurrent && startsConcurrentEarly() && !this.#heldBack.has(test);
  }

  #runs(test: Circus.TestEntry): boolean {
    return !this.leftOut.has(test) && !this.tree.infos.get(test)?.off;
  }
}

/** A file's tests, and which of them this job runs. */
export interface Selected {
  tree: TestTree;
  selection: Selection;
}
