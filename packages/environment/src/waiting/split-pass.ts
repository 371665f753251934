import type {Block, Test} from '../internals/circus-tree';
import type {Selection} from '../selection/selection';
import type {Ask} from './questions';

/** One worker's pass through a split file: it loads the file once, and asks for each test that nobody has yet. */
export class SplitPass {
  readonly #owned = new Map<string, boolean>();
  #asking: Promise<unknown> = Promise.resolve();
  #full = false;

  constructor(
    private readonly ask: Ask,
    private readonly selection: Selection,
    /** Take only one test, for `isolate: 'test'`. */
    private readonly single: boolean,
  ) {
    for (const [test, {off}] of selection.tree.infos) {
      // A todo test would make its block's hooks run in every pass.
      if (off === 'todo') selection.leaveOut(test);
      if (single) selection.holdBack(test);
    }
  }

  /** A block's hooks run only if a test under it does, so that has to be known first. */
  async enter(block: Block): Promise<void> {
    const {selection} = this;
    const tests = selection.tree.testsUnder(block);
    if (block === selection.tree.root)
      for (const test of tests) if (selection.startsEarly(test)) await this.claim(test);
    for (const test of tests) if (await this.claim(test)) return;
  }

  /** Whether this pass runs the test. If not, it is left out. */
  async claim(test: Test): Promise<boolean> {
    const info = this.selection.tree.infos.get(test);
    if (!info || info.off || this.selection.isSkipped(test)) return false;
    // Concurrent tests arrive together, and one answer may settle them all.
    if (!this.#owned.has(info.id)) await (this.#asking = this.#asking.then(() => this.#settle(info.id)));
    const mine = this.#owned.get(info.id) === true;
    if (!mine) this.selection.leaveOut(test);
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
