import type {TestEvents} from 'jest-runner';
import {type Packed, unpack} from '../../core/dist/thrown';
import {withoutStatusWait} from './status-timer';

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
        const told = name === 'test-file-failure' ? revive(data as TestEvents['test-file-failure']) : data;
        const deliver = async (): Promise<void> => {
          for (const listener of this.listeners.get(name) ?? []) await listener(told as never);
        };
        await (name === 'test-file-success' ? withoutStatusWait(deliver) : deliver());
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

/** Where stock Jest would have run in-band, its reporters get what was thrown rather than a worker's summary. */
function revive([test, error]: TestEvents['test-file-failure']): unknown[] {
  const original = (error as {original?: Packed} | null | undefined)?.original;
  return [test, original ? unpack(original) : error];
}
