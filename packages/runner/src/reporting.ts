import type {TestEvents} from 'jest-runner';

export type Listeners = Map<keyof TestEvents, Set<(data: never) => void | Promise<void>>>;

/** Hands events to Jest one at a time, in the order they were raised. */
export class Reporting {
  #queue: Promise<void> = Promise.resolve();
  #closed = false;

  constructor(
    private readonly listeners: Listeners,
    private readonly onError: (error: unknown) => void,
  ) {}

  emit<Name extends keyof TestEvents>(
    name: Name,
    data: TestEvents[Name],
    before?: () => Promise<void> | undefined,
  ): void {
    if (this.#closed) return;
    this.#queue = this.#queue
      .then(async () => {
        await before?.();
        for (const listener of this.listeners.get(name) ?? []) await listener(data as never);
      })
      .catch(this.onError);
  }

  /** Resolves once Jest has taken everything raised so far. */
  get drained(): Promise<void> {
    return this.#queue;
  }

  close(): void {
    this.#closed = true;
  }
}
