// Relies on expect's `currentConcurrentTestName` reading circus's AsyncLocalStorage.
import {AsyncLocalStorage} from 'node:async_hooks';
import type {CircusEvent} from '../circus-tree';

type Expect = {getState(): {currentConcurrentTestName?: () => unknown}};

/**
 * Circus makes an AsyncLocalStorage for each file and never disables it, so before Node 24 every promise
 * pays for all the files before it. This finds that one store, and so leaves the user's own alone.
 */
export class CircusStore {
  #expect: Expect | undefined;
  #store: AsyncLocalStorage<unknown> | undefined;

  handle(event: CircusEvent): void {
    if (event.name === 'setup') this.#expect = event.runtimeGlobals.expect as Expect;
    else if (event.name === 'run_start') this.#find();
  }

  release(): void {
    this.#store?.disable();
    this.#store = this.#expect = undefined;
  }

  #find(): void {
    const {prototype} = AsyncLocalStorage;
    // eslint-disable-next-line @typescript-eslint/unbound-method -- only put back
    const {getStore} = prototype;
    const found: Array<AsyncLocalStorage<unknown>> = [];
    prototype.getStore = function (this: AsyncLocalStorage<unknown>) {
      found.push(this);
    };
    try {
      this.#expect?.getState().currentConcurrentTestName?.();
    } finally {
      prototype.getStore = getStore;
    }
    [this.#store] = found;
  }
}
