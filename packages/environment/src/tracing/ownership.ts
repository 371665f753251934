import {createHook, executionAsyncResource} from 'node:async_hooks';
import {setImmediate} from 'node:timers';

type Callable = (...args: unknown[]) => unknown;

/** Follows which test or hook started the code that is running. It slows every promise, so it is for further tries. */
export class Ownership {
  readonly #owners = new WeakMap<object, string>();
  readonly #outer: Array<string | undefined> = [];
  #current: string | undefined;
  #told: string | undefined;
  #clearing = false;
  readonly #hook = createHook({
    init: (_id, _type, _trigger, resource: object) => {
      if (this.#current !== undefined) this.#owners.set(resource, this.#current);
    },
    before: () => this.#enter(this.#owners.get(executionAsyncResource())),
    after: () => this.#leave(),
  }).enable();

  constructor(private readonly onChange: (owner: string | undefined) => void) {}

  /** A proxy, because circus goes by a function's length and kind. */
  owned<Fn extends object>(fn: Fn, owner: () => string | undefined): Fn {
    return new Proxy(fn, {
      apply: (target, self, args: unknown[]) => {
        this.#enter(owner());
        try {
          return (target as Callable).apply(self, args);
        } finally {
          this.#leave();
        }
      },
    });
  }

  stop(): void {
    this.#hook.disable();
  }

  #enter(owner: string | undefined): void {
    this.#outer.push(this.#current);
    this.#current = owner;
    if (owner !== this.#told) this.onChange((this.#told = owner));
  }

  /** Not told at once, which would cost two writes for every promise: the next turn of the loop has no owner. */
  #leave(): void {
    this.#current = this.#outer.pop();
    if (this.#told === undefined || this.#current !== undefined || this.#clearing) return;
    this.#clearing = true;
    setImmediate(() => (this.#clearing = false));
  }
}
