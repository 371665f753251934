import {jestMajor} from '#core/internals';
import type {Plan} from '#core/protocol';
import type {Block, CircusTree, Test} from '../internals/circus-tree';

/** Jest 29 starts every concurrent test before the first ordinary one, and sends their events only later. */
const startsConcurrentEarly = (): boolean => jestMajor() < 30;

/** Makes circus run only what a plan asks for. */
export class Selection {
  readonly leftOut = new Set<Test>();
  readonly #reached = new Set<Test>();
  readonly #heldBack = new Set<Test>();
  /** A resumed job has not yet got to where the last one died. */
  #catchingUp: boolean;
  readonly #lastTest: string | undefined;

  constructor(
    readonly tree: CircusTree,
    plan: Plan,
  ) {
    this.#catchingUp = plan.mode === 'resume';
    this.#lastTest = plan.timedOut?.lastTest;
    if (plan.mode === 'first') return;
    const skip = new Set(plan.skip);
    const only = plan.only && new Set(plan.only);
    for (const [test, {id, off}] of tree.infos) {
      // A todo test makes its block's hooks run.
      if (off ? off === 'todo' && only : skip.has(id) || only?.has(id) === false) this.leaveOut(test);
      if (plan.serial) this.holdBack(test);
      if (plan.timeLimit?.ids.includes(id))
        tree.set(test, 'timeout', Math.min(tree.timeoutOf(test), plan.timeLimit.ms));
    }
    if (plan.serial) tree.runOneAtATime();
    // Emptied rather than removed: a hook's id holds its index.
    for (const hook of plan.skipHooks.length > 0 ? tree.hooksUnder(tree.root) : [])
      if (plan.skipHooks.includes(tree.hookId(hook))) tree.set(hook, 'fn', () => undefined);
  }

  leaveOut(test: Test): void {
    this.tree.set(test, 'mode', 'skip');
    this.leftOut.add(test);
  }

  /** Whether the test is skipped, by the file or by us. */
  isSkipped(test: Test): boolean {
    return this.tree.get(test, 'mode') === 'skip';
  }

  /** Makes a concurrent test on Jest 29 start in its turn. */
  holdBack(test: Test): void {
    if (!this.startsEarly(test)) return;
    this.tree.set(test, 'concurrent', false);
    this.#heldBack.add(test);
  }

  /** A block that an earlier job got through does not run its hooks again for the sake of a todo test. */
  beforeBlock(block: Block): void {
    const tests = this.#catchingUp ? this.tree.testsUnder(block) : [];
    if (!tests.some(test => this.#runs(test))) for (const test of tests) this.leaveOut(test);
  }

  beforeTest(test: Test): void {
    // It becomes concurrent again, because that also decides whether beforeEach hooks run.
    if (this.#heldBack.has(test)) this.tree.set(test, 'concurrent', true);
    this.#catchingUp &&= !this.#runs(test);
    if (this.#catchingUp) this.leaveOut(test);
    if (this.#lastTest === undefined) return;
    this.#reached.add(test);
    if (this.tree.infoOf(test).id !== this.#lastTest) return;
    for (const other of this.tree.infos.keys()) if (!this.#reached.has(other)) this.leaveOut(other);
  }

  startsEarly(test: Test): boolean {
    return this.tree.get(test, 'concurrent') && startsConcurrentEarly() && !this.#heldBack.has(test);
  }

  #runs(test: Test): boolean {
    return !this.leftOut.has(test) && !this.tree.infos.get(test)?.off;
  }
}
