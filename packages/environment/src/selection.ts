import type {Circus} from '@jest/types';
import {jestMajor} from '../../core/dist/jest-packages';
import type {Plan} from '../../core/dist/plan';
import type {TestTree} from './test-tree';

/** Jest 29 starts every concurrent test before the first ordinary one, and sends their events only later. */
const startsConcurrentEarly = (): boolean => jestMajor() < 30;

/** Makes circus run only what a plan asks for. */
export class Selection {
  readonly leftOut = new Set<Circus.TestEntry>();
  readonly #heldBack = new Set<Circus.TestEntry>();

  constructor(tree: TestTree, state: Circus.State, plan: Plan) {
    if (plan.mode === 'first') return;
    const skip = new Set(plan.skip);
    const only = plan.only && new Set(plan.only);
    for (const [test, {id, off}] of tree.infos) {
      // A todo test makes its block's hooks run.
      const unwantedTodo = off === 'todo' && (only || plan.mode === 'resume' || skip.has(id));
      if (off ? unwantedTodo : skip.has(id) || only?.has(id) === false) this.leaveOut(test);
      if (plan.serial) this.holdBack(test);
    }
    if (plan.serial) state.maxConcurrency = 1;
    for (const block of plan.skipHooks.length > 0 ? tree.blocks : []) {
      // Emptied rather than removed: a hook's id holds its index.
      for (const hook of block.hooks)
        if (hook.type === 'afterAll' && plan.skipHooks.includes(tree.hookId(hook))) hook.fn = () => undefined;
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

  /** Its turn has come. The flag goes back on, because it also decides whether beforeEach hooks run. */
  reach(test: Circus.TestEntry): void {
    if (this.#heldBack.has(test)) test.concurrent = true;
  }

  startsEarly(test: Circus.TestEntry): boolean {
    return test.concurrent && startsConcurrentEarly() && !this.#heldBack.has(test);
  }
}
