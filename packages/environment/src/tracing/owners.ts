// Follows which test, hook or import started the code that is running. From Node 24 that is free for tests and
// hooks, and always on. Otherwise it takes async hooks, which slow every promise, so it is on only in a traced job.
import {AsyncLocalStorage, createHook, executionAsyncResource} from 'node:async_hooks';
import type {Origin} from '#core/formats';
import {intercept} from '#core/system';

export interface Owner {
  origin: Origin;
  /** A test's or hook's id, or IMPORT. It means something only within this job. */
  id: string;
  job: string;
}

const isFree =
  parseInt(process.versions.node, 10) >= 24 &&
  ![process.env.NODE_OPTIONS, ...process.execArgv].join().includes('--no-async-context-frame');

/** Callbacks to follow in one test or hook. At a few microseconds each, that bounds what tracing adds to it. */
const BUDGET = 20_000;

const context = new AsyncLocalStorage<Owner>();
let tracing = false;

/** What no test or hook has started belongs to the import of the file that it runs under. */
const ofFile = new AsyncLocalStorage<string>();

export const currentFile = (): string | undefined => ofFile.getStore();
export const underFile = <Result>(file: string, run: () => Result): Result =>
  isFree ? ofFile.run(file, run) : run();

export const currentOwner = (): Owner | undefined => context.getStore();

/** The trap is made of built-in functions, so that no stack gets a frame of ours. */
export function ownedBy<Fn extends object>(owner: Owner, fn: Fn): Fn {
  if (!(isFree || tracing) || typeof fn !== 'function') return fn;
  const run = context.run.bind(context) as (...args: unknown[]) => unknown;
  return intercept(fn, run.bind(undefined, owner, Reflect.apply));
}

/** Reports each change of owner, so that the marker has it even at a death that runs no JavaScript. */
export class OwnerTrace {
  readonly #importTimers = new WeakSet<object>();
  #reported: Owner | undefined;
  #left = BUDGET;
  readonly #hook = createHook({
    init: (_id, type, _trigger, resource: object) => {
      // Only timers: a promise made during the load may be Jest's own, and lead to every test.
      if (type === 'Timeout' && this.isLoading()) this.#importTimers.add(resource);
      // A test's body starts without a callback, so its owner shows first in what it makes.
      this.#step();
    },
    before: () => {
      if (this.#importTimers.has(executionAsyncResource())) context.enterWith(this.ofImport);
      this.#step();
    },
    // A crash in a thread, while no JavaScript runs, has no owner.
    after: () => this.#report(undefined),
  });

  constructor(
    private readonly ofImport: Owner,
    private readonly isLoading: () => boolean,
    private readonly onChange: (owner: Owner | undefined) => void,
  ) {
    tracing = true;
    this.renew();
  }

  /** Call as each test or hook begins. */
  renew(): void {
    this.#left = BUDGET;
    this.#report(undefined);
    this.#hook.enable();
  }

  stop(): void {
    tracing = false;
    this.#pause();
  }

  #step(): void {
    if (--this.#left < 0) this.#pause();
    else this.#report(context.getStore());
  }

  #pause(): void {
    this.#hook.disable();
    if (!isFree) context.disable();
    this.#report(undefined);
  }

  #report(owner: Owner | undefined): void {
    if (owner !== this.#reported) this.onChange((this.#reported = owner));
  }
}
