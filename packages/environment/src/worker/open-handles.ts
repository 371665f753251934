import {activeHandles, holdsProcess} from '../internals/node/handles';

const activeResources = process.getActiveResourcesInfo.bind(process);
/** Notes which file each open handle first outlived. It needs no async hooks, so it costs microseconds a file. */
export class OpenHandles {
  readonly #own = new WeakSet(activeHandles());
  readonly #ownTimers = countTimers();
  readonly #owners = new WeakMap<object, string>();
  /** Timers can only be counted: the file that raised the count owns a timer until the count falls. */
  #timerOwners: string[] = [];

  after(file: string): Array<{file: string; kind: string}> {
    const open = new Map<string, {file: string; kind: string}>();
    const add = (owner: string, kind: string): void => void open.set(`${kind} ${owner}`, {file: owner, kind});
    for (const handle of activeHandles()) {
      if (this.#own.has(handle) || !holdsProcess(handle)) continue;
      const owner = this.#owners.get(handle) ?? file;
      this.#owners.set(handle, owner);
      add(owner, handle.constructor?.name || 'handle');
    }
    this.#timerOwners = Array.from(
      {length: Math.max(0, countTimers() - this.#ownTimers)},
      (_, index) => this.#timerOwners[index] ?? file,
    );
    for (const owner of new Set(this.#timerOwners)) add(owner, 'Timeout');
    return [...open.values()];
  }
}

function countTimers(): number {
  return activeResources().filter(kind => kind === 'Timeout').length;
}
