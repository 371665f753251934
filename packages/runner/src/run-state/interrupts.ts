import {constants} from 'node:os';

/** How long other listeners, such as one from globalSetup, get to clean up. */
const OTHERS_MS = 3000;

/** Runs `cleanUp` on SIGINT or SIGTERM, then exits as the signal would have. Returns the undo. */
function onInterrupt(cleanUp: (signal: NodeJS.Signals) => Promise<void>): () => void {
  const signals = ['SIGINT', 'SIGTERM'] as const;
  let firstAt: number | undefined;
  const handler = (signal: NodeJS.Signals): void => {
    const exit = (): never => process.exit(128 + constants.signals[signal]);
    // npm passes on the Ctrl+C that the terminal has already sent; a later one means "now".
    if (firstAt !== undefined) return Date.now() - firstAt > 1000 ? exit() : undefined;
    firstAt = Date.now();
    const others = process.listenerCount(signal) > 1;
    void cleanUp(signal).finally(() => {
      // An empty write calls back once what was written before it has left.
      setTimeout(exit, others ? OTHERS_MS : 1000);
      if (!others) process.stderr.write('', exit);
    });
  };
  for (const signal of signals) process.prependListener(signal, handler);
  return () => signals.forEach(signal => process.off(signal, handler));
}

export class Interrupts {
  #stopListening: (() => void) | undefined;
  #closed = false;

  constructor(private readonly cleanUp: (signal: NodeJS.Signals) => Promise<void>) {}

  listen(): void {
    if (!this.#closed) this.#stopListening = onInterrupt(this.cleanUp);
  }

  /** Stops listening while a test runs in this process: a busy test would block Ctrl+C. Returns the undo. */
  leaveToNode(): () => void {
    this.#stopListening?.();
    return () => this.listen();
  }

  close(): void {
    this.#closed = true;
    this.#stopListening?.();
  }
}
