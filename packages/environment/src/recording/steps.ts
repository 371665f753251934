import {type CircusEvent, type CircusTree, type Hook, isBlockHook, type Test} from '../internals/circus-tree';
import type {Probes} from '../probes/probes';
import {isTimeout, type Step} from '../probes/timeouts';

/** Tells the probes of each call that circus makes to a test's body or to a hook, and whose it was if it timed out. */
export class Steps {
  #lastTest: Test | undefined;

  constructor(
    private readonly tree: CircusTree,
    private readonly probes: Probes,
  ) {}

  handle(event: CircusEvent): void {
    const {tree, probes} = this;
    if (event.name === 'test_fn_failure' || event.name === 'hook_failure' || event.name === 'error')
      this.#noteFailure(event);
    switch (event.name) {
      case 'test_fn_start':
        this.#lastTest = event.test;
        return probes.startStep(event.test, tree.timeoutOf(event.test));
      case 'hook_start':
        return probes.startStep(event.hook, tree.timeoutOf(event.hook));
      case 'test_fn_success':
        return probes.endStep(event.test);
      case 'hook_success':
        return probes.endStep(event.hook);
      case 'test_fn_failure':
        return probes.endStep(
          event.test,
          isTimeout(event.error) ? this.#ofTest(event.test, 'test') : undefined,
        );
      case 'hook_failure':
        return probes.endStep(
          event.hook,
          isTimeout(event.error) ? this.#ofHook(event.hook, event.test) : undefined,
        );
    }
  }

  #noteFailure({error, test, hook}: {error?: unknown; test?: Test; hook?: Hook}): void {
    const {tree, probes} = this;
    if (hook && isBlockHook(hook)) {
      const failed =
        hook.type === 'afterAll'
          ? [[]]
          : tree.list.slice(...tree.blockOf(hook).range).map(({titlePath}) => titlePath);
      return probes.noteFailure(tree.hookId(hook), failed, error);
    }
    const failed = test ?? this.#lastTest;
    if (failed) probes.noteFailure(tree.infoOf(failed).id, [tree.infoOf(failed).titlePath], error);
  }

  #ofTest(test: Test, phase: Step['phase']): Step {
    const {id, titlePath} = this.tree.infoOf(test);
    return {phase, titlePath, key: id, testId: id};
  }

  #ofHook(hook: Hook, test: Test | undefined): Step {
    if (test && !isBlockHook(hook)) return this.#ofTest(test, hook.type);
    const {titlePath, range} = this.tree.blockOf(hook);
    const first = this.tree.list.slice(...range).find(({off}) => !off);
    const needed = hook.type === 'afterAll' && this.#lastTest ? this.tree.infoOf(this.#lastTest) : first;
    return {phase: hook.type, titlePath, key: this.tree.hookId(hook), testId: needed?.id ?? ''};
  }
}
