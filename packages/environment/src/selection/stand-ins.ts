import type {Circus} from '@jest/types';
import type {Plan, StandIn} from '#core/protocol';
import {groupBy} from '#core/verdicts';
import type {TestTree} from './test-tree';

const LONGEST_WAIT_MS = 30_000;
// Taken now, before a test can mock it.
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
  readonly #undo = new Map<Circus.TestEntry | Circus.Hook, () => void>();

  constructor(
    private readonly tree: TestTree,
    private readonly plan: Plan,
    private readonly sink: {useUpSnapshots(names: readonly string[]): void; waited(key: string): void},
  ) {
    this.#ofTest = groupBy(plan.standIns ?? [], ({test}) => test);
    if (this.#ofTest.size === 0) return;
    for (const test of tree.infos.keys()) {
      const body = this.#of(test).find(({hook}) => !hook);
      if (body) this.#replace(test, body);
    }
    for (const hook of [...tree.blocks].flatMap(block => block.hooks)) {
      const standIn = this.#ofTest.get(undefined)?.find(one => one.hook === tree.hookId(hook));
      if (standIn) this.#replace(hook, standIn);
    }
  }

  /** Whether what the test does now, it had done before it crashed. */
  isRepeating(id: string): boolean {
    return this.#ofTest.get(id)?.every(standIn => !this.#thrown.has(standIn)) ?? false;
  }

  covers(test: Circus.TestEntry): boolean {
    return this.#of(test).length > 0 || test.errors.some(error => this.threw(error));
  }

  /** Circus keeps an error alone, or in a pair with the place of its test or hook. */
  threw(stored: unknown): boolean {
    return this.#errors.has((Array.isArray(stored) ? stored[0] : stored) as object);
  }

  startTest(test: Circus.TestEntry): void {
    if (!test.failing || this.#of(test).length === 0) return;
    // test.failing excuses only a real throw.
    test.failing = false;
    this.#undo.set(test, () => (test.failing = true));
  }

  startHook(hook: Circus.Hook, hookId: string, testId: string): void {
    const standIn = this.#ofTest.get(testId)?.find(one => one.hook === hookId);
    if (!standIn) return;
    const {fn, timeout} = hook;
    this.#replace(hook, standIn);
    this.#undo.set(hook, () => Object.assign(hook, {fn, timeout}));
  }

  end(ended: Circus.TestEntry | Circus.Hook): void {
    this.#undo.get(ended)?.();
    this.#undo.delete(ended);
  }

  /** A retry that gets through still fails, and the environment has to hear that. */
  asHeard(event: Circus.Event): Circus.Event {
    if (event.name !== 'test_fn_success' && event.name !== 'test_done') return event;
    const {test} = event;
    const message = this.plan.failing?.[this.tree.infos.get(test)?.id ?? ''];
    if (message === undefined || test.errors.length > 0) return event;
    const error = this.#error(message);
    if (event.name === 'test_fn_success') return {name: 'test_fn_failure', test, error};
    test.errors.push([error, test.asyncError]);
    this.#undo.set(test, () => void test.errors.shift());
    return event;
  }

  #of(test: Circus.TestEntry): StandIn[] {
    return this.#ofTest.get(this.tree.infos.get(test)?.id ?? '') ?? [];
  }

  #replace(replaced: Circus.TestEntry | Circus.Hook, standIn: StandIn): void {
    const {wait} = standIn;
    const fail = (): never => {
      if (!this.#thrown.has(standIn)) this.sink.useUpSnapshots(standIn.snapshotNames);
      this.#thrown.add(standIn);
      throw this.#error(standIn.message);
    };
    replaced.fn = fail;
    if (!wait) return;
    replaced.timeout = 2 * LONGEST_WAIT_MS;
    replaced.fn = async (): Promise<never> => {
      // jest.retryTimes runs it again.
      if (this.#thrown.has(standIn)) return fail();
      const left = wait.untilMs - (performance.now() - this.#began);
      await new Promise(resolve =>
        realTimeout(resolve, Math.min(LONGEST_WAIT_MS, Math.max(wait.atLeastMs, left))),
      );
      this.sink.waited(wait.key);
      return fail();
    };
  }

  #error(message: string): Error {
    const error = Object.assign(new Error(message), {stack: message});
    this.#errors.add(error);
    return error;
  }
}
