import type {Plan, StandIn} from '#core/protocol';
import {groupBy} from '#core/system';
import {errorWithoutStack} from '#core/text';
import type {CircusEvent, CircusTree, Hook, Test} from '../internals/circus-tree';

const LONGEST_WAIT_MS = 30_000;
// Captured at load time, before a test can mock it.
const realTimeout = setTimeout;

/**
 * Throws each known crash where it happened. Hooks, snapshot counters and the environment then meet an
 * ordinary failure, and need no case of their own.
 */
export class StandIns {
  readonly #errors = new WeakSet<object>();
  readonly #ofTest: Map<string | undefined, StandIn[]>;
  readonly #began = performance.now();
  readonly #thrown = new Set<StandIn>();
  readonly #undo = new Map<Test | Hook, () => void>();

  constructor(
    private readonly tree: CircusTree,
    private readonly plan: Plan,
    private readonly sink: {useUpSnapshots(names: readonly string[]): void; waited(key: string): void},
  ) {
    const {standIns = []} = plan;
    const hooks = new Set(
      standIns.length > 0 ? tree.hooksUnder(tree.root).map(hook => tree.hookId(hook)) : [],
    );
    const placed = standIns.flatMap(({tests, ...standIn}) =>
      tests && !hooks.has(standIn.hook ?? '')
        ? tests.map(test => ({...standIn, test, hook: undefined}))
        : standIn,
    );
    this.#ofTest = groupBy(placed, ({test}) => test);
    if (this.#ofTest.size === 0) return;
    for (const test of tree.infos.keys()) {
      const body = this.#of(test).find(({hook}) => !hook);
      if (body) this.#replace(test, body);
    }
    for (const hook of tree.hooksUnder(tree.root)) {
      const standIn = this.#ofTest.get(undefined)?.find(one => one.hook === tree.hookId(hook));
      if (standIn) this.#replace(hook, standIn);
    }
  }

  /** True until the test gets to its stand-in: what it logs up to there was recorded before it crashed. */
  isRepeating(id: string): boolean {
    return this.#ofTest.get(id)?.every(standIn => !this.#thrown.has(standIn)) ?? false;
  }

  /** Whether a stand-in took the place of the test, or of a hook that failed it. */
  covers(test: Test): boolean {
    return this.#of(test).length > 0 || this.tree.errorsOf(test).some(error => this.threw(error));
  }

  threw(error: unknown): boolean {
    return this.#errors.has(error as object);
  }

  startTest(test: Test): void {
    // test.failing excuses only a real throw.
    if (this.#of(test).length > 0) this.#undo.set(test, this.tree.set(test, 'failing', false));
  }

  startHook(hook: Hook, hookId: string, testId: string): void {
    const standIn = this.#ofTest.get(testId)?.find(one => one.hook === hookId);
    if (standIn) this.#undo.set(hook, this.#replace(hook, standIn));
  }

  end(ended: Test | Hook): void {
    this.#undo.get(ended)?.();
    this.#undo.delete(ended);
  }

  /** A retry that passes still counts as failed, so the user's environment gets a failure event. */
  forEnvironment(event: CircusEvent): CircusEvent {
    if (event.name !== 'test_fn_success' && event.name !== 'test_done') return event;
    const {test} = event;
    const message = this.plan.failing?.[this.tree.infoOf(test).id];
    if (message === undefined || this.tree.errorsOf(test).length > 0) return event;
    const error = this.#error(message);
    if (event.name === 'test_fn_success') return {name: 'test_fn_failure', test, error};
    this.#undo.set(test, this.tree.addError(test, error, {withPlace: true}));
    return event;
  }

  #of(test: Test): StandIn[] {
    return this.#ofTest.get(this.tree.infoOf(test).id) ?? [];
  }

  /** Returns the undo. */
  #replace(replaced: Test | Hook, standIn: StandIn): () => void {
    const {wait} = standIn;
    const fail = (): never => {
      if (!this.#thrown.has(standIn)) this.sink.useUpSnapshots(standIn.snapshotNames);
      this.#thrown.add(standIn);
      throw this.#error(standIn.message);
    };
    if (!wait) return this.tree.set(replaced, 'fn', fail);
    const waitAndFail = async (): Promise<never> => {
      // jest.retryTimes runs it again.
      if (this.#thrown.has(standIn)) return fail();
      const left = wait.untilMs - (performance.now() - this.#began);
      await new Promise(resolve =>
        realTimeout(resolve, Math.min(LONGEST_WAIT_MS, Math.max(wait.atLeastMs, left))),
      );
      this.sink.waited(wait.key);
      return fail();
    };
    const undos = [
      this.tree.set(replaced, 'fn', waitAndFail),
      this.tree.set(replaced, 'timeout', 2 * LONGEST_WAIT_MS),
    ];
    return () => undos.forEach(undo => undo());
  }

  #error(message: string): Error {
    const error = errorWithoutStack(message);
    this.#errors.add(error);
    return error;
  }
}
