import type {Config} from '@jest/types';
import {isOurReporter} from '#core/options';

/** These reporters only count tests, for a status line that is redrawn every `STATUS_MS`. */
const onlyCounts = (name: string): boolean =>
  /^(?:agent|default|summary|github-actions)$/.test(name) || isOurReporter(name);
const STATUS_MS = 100;

/** Saves writes by sending test events together. What a death leaves unsent, the runner finds in the journal. */
export class Outbox<Message extends {type: string; event?: string}> {
  #waiting: Message[] = [];
  #scheduled = false;
  #sentAt = 0;
  #startsAreUrgent = true;
  #batching = false;

  constructor(private readonly write: (messages: Message[]) => void) {}

  /** Any other reporter may want to know at once that a test has started. */
  adaptTo({reporters = []}: Config.GlobalConfig, batching: boolean): void {
    this.#batching = batching;
    this.#startsAreUrgent = reporters.some(([name]) => !onlyCounts(name));
  }

  readonly send = (message: Message): void => {
    this.#waiting.push(message);
    if (message.type !== 'case' || !this.#batching) return this.flush();
    const due = this.#startsAreUrgent || Math.abs(Date.now() - this.#sentAt) >= STATUS_MS;
    if (message.event === 'test-case-start' && due) return this.flush();
    if (this.#scheduled) return;
    this.#scheduled = true;
    // Unreferenced, so that a test which lists the active resources finds none of ours.
    setTimeout(() => {
      this.#scheduled = false;
      this.flush();
    }).unref();
  };

  flush(): void {
    if (this.#waiting.length === 0) return;
    this.#sentAt = Date.now();
    this.write(this.#waiting.splice(0));
  }
}
