import type {TestFile} from '#core/options';
import type {Claim} from '#core/protocol';
import {deferred, type Deferred} from '#core/system';
import {oneLine} from '#core/text';
import type {Plugins} from '../plugins/plugins';
import type {RunControl} from '../run-state/control';
import type {Rules} from './rules';
import {type Grant, type Needs, NO_NEEDS, Scheduler} from './scheduler';
import type {Split} from './split';

/** What the dispatcher needs to know of a file. */
export interface Queued {
  needs: Needs;
  split: Split | undefined;
  place: TestFile;
}

/** A slot's turn at a file. A split file has one for each slot, and all but the first only help. */
export class Task<File extends Queued = Queued> {
  constructor(
    readonly file: File,
    readonly helps: boolean,
  ) {}

  get needs(): Needs {
    return this.file.needs;
  }

  get ready(): boolean {
    return !this.helps || (this.file.split?.hasMore ?? false);
  }
}

interface Idle<File extends Queued> extends Deferred<Task<File> | undefined> {
  /** Called once, if the slot has to wait for work that will come. */
  onWait: ((pending: Task<File>) => void) | undefined;
}

/** Lets slots wait for what the scheduler decides. */
export class Dispatcher<File extends Queued> {
  readonly #scheduler: Scheduler<Task<File>>;
  readonly #helpers: Array<Task<File>>;
  readonly #idle = new Map<number, Idle<File>>();
  readonly #requests = new Map<number, Deferred<string | undefined>>();
  #handingOut = false;
  #changed = false;

  constructor(
    private readonly parts: {rules: Pick<Rules, 'maxHolders'>; plugins: Plugins; control: RunControl},
    files: readonly File[],
    slots: number,
  ) {
    this.#helpers = files.flatMap(file =>
      Array.from({length: file.split?.shared ? slots - 1 : 0}, () => new Task(file, true)),
    );
    const tasks = [...files.map(file => new Task(file, false)), ...this.#helpers];
    this.#scheduler = new Scheduler(tasks, lock => parts.rules.maxHolders(lock));
  }

  /** Ends the slot's last task and waits for its next one. Undefined when there will be none. */
  next(slot: number, onWait: Idle<File>['onWait']): Promise<Task<File> | undefined> {
    this.#scheduler.finish(slot);
    const idle = {...deferred<Task<File> | undefined>(), onWait};
    this.#idle.set(slot, idle);
    this.update();
    return idle.promise;
  }

  /** Resolves once the slot holds the claim, or to the reason why it never can. */
  acquire(slot: number, claim: Claim): Promise<string | undefined> {
    const request = deferred<string | undefined>();
    this.#requests.set(slot, request);
    this.#scheduler.request(slot, claim);
    this.update();
    return request.promise;
  }

  /** Resolves once no other slot holds `exclusive()`. */
  async waitForTurn(slot: number): Promise<void> {
    await this.acquire(slot, NO_NEEDS);
  }

  close(slot: number): void {
    this.#scheduler.close(slot);
  }

  release(slot: number): void {
    this.#scheduler.release(slot);
    this.update();
  }

  releaseBlocks(slot: number): void {
    this.#scheduler.releaseBlocks(slot);
    this.update();
  }

  /** Call after anything that may let a slot go on. */
  update(): void {
    for (const helper of this.#helpers)
      if (helper.file.split?.settled ?? true) this.#scheduler.cancel(helper);
    for (const {slot, deadlock} of this.#scheduler.grants())
      this.#requests.get(slot)?.resolve(deadlock && explain(deadlock));
    this.#changed = true;
    if (!this.#handingOut) this.#handOut().catch((error: unknown) => this.parts.control.fail(error));
  }

  async #handOut(): Promise<void> {
    this.#handingOut = true;
    while (this.#changed && !this.parts.control.stopped) {
      this.#changed = false;
      for (const [slot, idle] of this.#idle) {
        const [first] = this.#scheduler.runnable(slot);
        const task = first && this.parts.plugins.has('next') ? await this.#choose(slot) : first;
        const pending = task ? undefined : this.#scheduler.pendingTaskFor(slot);
        if (pending) {
          idle.onWait?.(pending);
          idle.onWait = undefined;
          continue;
        }
        if (task) this.#scheduler.start(slot, task);
        this.#idle.delete(slot);
        idle.resolve(task);
        // What this slot took may leave nothing for one that is waiting.
        this.#changed = true;
      }
    }
    this.#handingOut = false;
  }

  async #choose(slot: number): Promise<Task<File> | undefined> {
    const tasks = [...this.#scheduler.runnable(slot)];
    const chosen =
      tasks[
        await this.parts.plugins.next(
          slot,
          tasks.map(({file}) => file.place),
        )
      ];
    // Another slot may have asked for a lock meanwhile. That was a change, so this slot gets another turn.
    return [...this.#scheduler.runnable(slot)].find(task => task === chosen);
  }
}

function explain(circle: NonNullable<Grant<Task>['deadlock']>): string {
  const words = ({locks, exclusive}: Claim): string =>
    [...[...new Set(locks)].map(lock => `lock "${lock}"`), ...(exclusive ? ['exclusive()'] : [])].join(
      ' and ',
    );
  const lines = circle.map(({task, holds, wants}) =>
    oneLine(`  ${task.file.place.file} holds ${words(holds)} and waits for ${words(wants) || 'its turn'}`),
  );
  return [
    'jest-abort: this block did not run, because waiting would be a deadlock:',
    ...lines,
    'Take them in the same order everywhere, or both in one block.',
  ].join('\n');
}
