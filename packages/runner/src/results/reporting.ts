import type {TestEvents} from 'jest-runner';
import {withoutStatusWait} from '../internals/status-timer';

export type Listeners = Map<keyof TestEvents, Set<(data: never) => void | Promise<void>>>;

/** How many results may be waiting for slow reporters before workers pause. */
const MOST_PENDING = 100;

/** Emits events as Jest's own runner does: one after another in-band, and without waiting when there are workers. */
export class Reporting {
  readonly #pending = new Set<Promise<void>>();
  #last: Promise<void> = Promise.resolve();
  #closed = false;

  constructor(
    private readonly listeners: Listeners,
    private readonly serial: boolean,
    private readonly skipsStatusWait: boolean,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Resolves once Jest has handled the event. */
  emit<Name extends keyof TestEvents>(
    name: Name,
    data: TestEvents[Name],
    before?: () => Promise<void> | undefined,
  ): Promise<void> {
    if (this.#closed) return Promise.resolve();
    const deliver = async (): Promise<void> => {
      for (const listener of this.listeners.get(name) ?? []) await listener(data as never);
    };
    const ready = this.#last.then(before);
    const taken = ready
      .then(() =>
        this.skipsStatusWait && name === 'test-file-success' ? withoutStatusWait(deliver) : deliver(),
      )
      .catch(this.onError)
      .finally(() => this.#pending.delete(taken));
    this.#pending.add(taken);
    this.#last = this.serial ? taken : ready.catch(() => undefined);
    return taken;
  }

  /** Resolves once another file may start. */
  async room(): Promise<void> {
    while (this.#pending.size > (this.serial ? 0 : MOST_PENDING)) await this.#pending.values().next().value;
  }

  /** Resolves once Jest has handled every event emitted so far. */
  async drained(): Promise<void> {
    await Promise.all(this.#pending);
  }

  close(): void {
    this.#closed = true;
  }
}
