// Decides what may run beside what. Pure: it starts nothing and waits for nothing.
import type {Claim} from '#core/protocol';

export interface Needs extends Claim {
  group?: string;
}

export interface Schedulable {
  readonly needs: Needs;
  /** False while it has to stay in the queue. */
  readonly ready: boolean;
}

export interface Grant<Task> {
  slot: number;
  /** Set when the request is refused: each of these waits for the next, and the last for the first. */
  deadlock?: Array<{task: Task; wants: Claim; holds: Claim}>;
}

interface BusySlot<Task> {
  task: Task;
  /** The task's own needs, then one claim for each block that it is inside. */
  held: Claim[];
}

export const NO_NEEDS: Needs = {locks: [], exclusive: false};

export class Scheduler<Task extends Schedulable> {
  readonly #queue = new Set<Task>();
  readonly #busy = new Map<number, BusySlot<Task>>();
  /** Slots paused for a claim, in the order they asked. A paused slot runs no test, hook or import. */
  readonly #waiting = new Map<number, Claim>();
  readonly #groupSlots = new Map<string, number>();
  readonly #closed = new Set<number>();

  constructor(
    tasks: Iterable<Task>,
    private readonly maxHolders: (lock: string) => number,
  ) {
    for (const task of tasks) this.#queue.add(task);
  }

  /** What an idle slot may start now: the rest of its own groups first, then in queue order. */
  *runnable(slot: number): Generator<Task> {
    // No new work while a slot holds or waits for `exclusive()`. Otherwise it could wait for ever.
    const wanted = [...this.#waiting.values()];
    if (
      wanted.some(claim => claim.exclusive) ||
      this.#othersHolding(slot, claim => claim.exclusive).length > 0
    )
      return;
    const mayStart = ({ready, needs}: Task): boolean =>
      ready &&
      !(needs.exclusive && this.#busy.size > 0) &&
      needs.locks.every(lock => !wanted.some(claim => claim.locks.includes(lock))) &&
      this.#blockers(slot, needs).length === 0;
    if (this.#groupSlots.size > 0)
      for (const task of this.#queue) if (this.#slotOf(task) === slot && mayStart(task)) yield task;
    if (this.#closed.has(slot)) return;
    for (const task of this.#queue) if (this.#slotOf(task) === undefined && mayStart(task)) yield task;
  }

  /** A queued task that this slot could be given, now or later. */
  pendingTaskFor(slot: number): Task | undefined {
    const ofFreeTask = this.#closed.has(slot) ? undefined : slot;
    for (const task of this.#queue) if ((this.#slotOf(task) ?? ofFreeTask) === slot) return task;
    return undefined;
  }

  start(slot: number, task: Task): void {
    this.#queue.delete(task);
    this.#busy.set(slot, {task, held: [task.needs]});
    if (task.needs.group !== undefined) this.#groupSlots.set(task.needs.group, slot);
  }

  /** From now on the slot gets only the rest of its own groups. */
  close(slot: number): void {
    this.#closed.add(slot);
  }

  cancel(task: Task): void {
    this.#queue.delete(task);
  }

  finish(slot: number): void {
    this.#busy.delete(slot);
    this.#waiting.delete(slot);
  }

  /** Pauses a slot until `grants` names it. */
  request(slot: number, claim: Claim): void {
    this.#waiting.set(slot, claim);
  }

  /** Releases the innermost block's claim. */
  release(slot: number): void {
    const held = this.#busy.get(slot)?.held;
    if (held && held.length > 1) held.pop();
  }

  /** The slot's job has ended, perhaps by a death. Its task goes on, and keeps what it started with. */
  releaseBlocks(slot: number): void {
    this.#busy.get(slot)?.held.splice(1);
    this.#waiting.delete(slot);
  }

  /** Answers every request that can be answered now. */
  grants(): Array<Grant<Task>> {
    const grants: Array<Grant<Task>> = [];
    // Locks first: exclusivity granted too early could block the holder of a lock that it goes on to need.
    // Example: slot 1 waits for exclusive(), and slot 2 for the free lock "db". Slot 2 gets its lock and runs on.
    // Slot 1 gets its turn only when every other slot is idle, or waiting for something that it cannot have yet.
    for (const exclusive of [false, true]) {
      for (const [slot, claim] of this.#waiting) {
        if (claim.exclusive !== exclusive || this.#blockers(slot, claim).length > 0) continue;
        if (exclusive && this.#waiting.size < this.#busy.size) continue;
        this.#waiting.delete(slot);
        if (!isEmpty(claim)) this.#busy.get(slot)?.held.push(claim);
        grants.push({slot});
      }
    }
    const stalled = this.#waiting.size > 0 && this.#waiting.size === this.#busy.size;
    return stalled ? [this.#breakDeadlock()] : grants;
  }

  /**
   * Every busy slot is waiting, so some of them form a cycle. The one that asked last is refused.
   * Example: slot 1 holds "db" and asks for "port". Then slot 2, which holds "port", asks for "db".
   * Slot 2's block fails, and slot 1 goes on once slot 2 has released "port".
   */
  #breakDeadlock(): Grant<Task> {
    const wants = (slot: number): Claim => this.#waiting.get(slot) ?? NO_NEEDS;
    const order = [...this.#waiting.keys()];
    const path: number[] = [];
    let slot = order[0] ?? 0;
    for (; !path.includes(slot); slot = this.#blockers(slot, wants(slot))[0] ?? slot) path.push(slot);
    const circle = path.slice(path.indexOf(slot));
    const victim = order.findLast(member => circle.includes(member) && !isEmpty(wants(member))) ?? slot;
    const at = circle.indexOf(victim);
    const deadlock = [...circle.slice(at), ...circle.slice(0, at)].map(member => {
      const {task, held} = this.#busy.get(member) as BusySlot<Task>;
      const holds = {
        locks: held.flatMap(claim => claim.locks),
        exclusive: held.some(claim => claim.exclusive),
      };
      return {task, wants: wants(member), holds};
    });
    this.#waiting.delete(victim);
    return {slot: victim, deadlock};
  }

  /** The slots that hold something which blocks a claim. */
  #blockers(slot: number, {locks}: Claim): number[] {
    const own = this.#busy.get(slot)?.held ?? [];
    const full = locks.flatMap(lock => {
      const holders = this.#othersHolding(slot, claim => claim.locks.includes(lock));
      return holders.length < this.maxHolders(lock) || own.some(claim => claim.locks.includes(lock))
        ? []
        : holders;
    });
    return [...this.#othersHolding(slot, claim => claim.exclusive), ...full];
  }

  #othersHolding(slot: number, matches: (claim: Claim) => boolean): number[] {
    return [...this.#busy].flatMap(([other, {held}]) => (other !== slot && held.some(matches) ? other : []));
  }

  #slotOf({needs: {group}}: Task): number | undefined {
    return group === undefined ? undefined : this.#groupSlots.get(group);
  }
}

const isEmpty = ({locks, exclusive}: Claim): boolean => locks.length === 0 && !exclusive;
