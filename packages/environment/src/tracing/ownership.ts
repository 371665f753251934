import {createHook, executionAsyncResource} from 'node:async_hooks';
import {OWNERS} from '#core/protocol';
import {transparent} from '#core/system';

type Callable = (...args: unknown[]) => unknown;

/** Resources that run once, or by the clock, so that what they run is the doing of whoever made them. */
const PRIVATE = /^(?:PROMISE|Timeout|Immediate|TickObject|Microtask|PROCESSWRAP)$|REQ/;

/** Follows which test or hook started the code that is running. It slows every promise, so it is for further tries. */
export class Ownership {
  readonly #owners = new WeakMap<object, string>();
  readonly #outer: Array<string | undefined> = [];
  #current: string | undefined;
  #told: string | undefined;
  #clearing = false;
  readonly #hook = createHook({
    init: (_id, type, _trigger, resource: object) => {
      // Only timers: a promise made during the load may be Jest's own, and lead to every test.
      const owner = this.#current ?? (type === 'Timeout' && this.isLoading() ? OWNERS.import : undefined);
      if (owner === undefined) return;
      this.#owners.set(
        resource,
        PRIVATE.test(type) || owner.startsWith(OWNERS.shared) ? owner : OWNERS.shared + owner,
      );
    },
    before: () => this.#enter(this.#owners.get(executionAsyncResource())),
    after: () => this.#leave(),
  });

  constructor(
    private readonly onChange: (owner: string | undefined) => void,
    private readonly isLoading: () => boolean,
  ) {
    this.#hook.enable();
  }

  /** Node tells of an unhandled rejection with its promise as the resource, but calls no hook. */
  get current(): string | undefined {
    return this.#current ?? this.#owners.get(executionAsyncResource());
  }

  owned<Fn extends object>(fn: Fn, owner: () => string | undefined): Fn {
    return transparent(fn, (target: Callable, self, args: unknown[]) => {
      this.#enter(owner());
      try {
        return target.apply(self, args);
      } finally {
        this.#leave();
      }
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
