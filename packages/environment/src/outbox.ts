import type {WorkerMessage} from '../../core/dist/protocol';

/** Sends a test's result together with whatever follows it, usually the next test's start: one write, not two. */
export class Outbox {
  #waiting: WorkerMessage[] = [];
  #timer: NodeJS.Immediate | undefined;

  constructor(private readonly send: (messages: WorkerMessage[]) => void) {}

  readonly tell = (message: WorkerMessage): void => {
    this.#waiting.push(message);
    if (message.type !== 'case' || message.event !== 'test-case-result') return this.flush();
    this.#timer ??= setImmediate(() => {
      this.#timer = undefined;
      this.flush();
    });
  };

  flush(): void {
    if (this.#waiting.length > 0) this.send(this.#waiting.splice(0));
  }
}
