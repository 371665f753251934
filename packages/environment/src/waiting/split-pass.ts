import type {Circus} from '@jest/types';
import type {Selected} from '../selection/selection';
import type {Ask} from './asking';

/** One worker's pass through a split file: it loads the file once, and asks for each test that nobody has yet. */
export class SplitPass {
  readonly #owned = new Map<string, boolean>();
  #asking: Promise<unknown> = Promise.resolve();
  #full = false;

  constructor(
    private readonly ask: Ask,
    private readonly selected: Selected,
    /** Take only one test, for `isolate: 'test'`. */
    private readonly single: boolean,
  ) {
    for (const [test, {off}] of selected.tree.infos) {
      // A todo test would make its block's hooks run in every pass.
      if (off === 'todo') selected.selection.leaveOut(test);
      if (single) selected.selection.holdBack(test);
    }
  }

  /** A block's hooks run only if a test under it does, so that has to be known first. */
  async enter(block: Circus.DescribeBlock): Promise<void> {
    const {tree, selection} = this.selected;
    const tests = tree.testsUnder(block);
    if (!block.parent) for (const test of tests) if (selection.startsEarly(test)) await this.reach(test);
    for (const test of tests) if (await this.reach(test)) return;
  }

  /** Whether this pass runs the test. If not, it is left out. */
  async reach(test: Circus.TestEntry): Promise<boolean> {
    const info = this.selected.tree.infos.get(test);
    if (!info || info.off || test.mode === 'skip') return false;
    // Concurrent tests arrive together, and one answer may settle them all.
    if (!this.#owned.has(info.id)) await (this.#asking = this.#asking.then(() => this.#settle(info.id)));
    const mine = this.#owned.get(info.id) === true;
    if (!mine) this.selected.selection.leaveOut(test);
    return mine;
  }

  async #settle(id: string): Promise<void> {
    if (this.#owned.has(id) || this.#full) return;
    const {mine, theirs} = await this.ask({type: 'take', id});
    for (const other of theirs) this.#owned.set(other, false);
    for (const own of mine) this.#owned.set(own, true);
    this.#full = this.single && mine.length > 0;
  }
}
