import {deferred} from '#core/system';

/** Whether a run goes on. Any part may end it; the run then cleans up. */
export class RunControl {
  /** Set once nothing more may start or be reported. */
  stopped = false;
  readonly #aborted = deferred<{error?: unknown}>();

  get aborted(): Promise<{error?: unknown}> {
    return this.#aborted.promise;
  }

  /** Jest gets the error once workers and fixtures are cleaned up. */
  readonly fail = (error: unknown): void => this.#aborted.resolve({error});

  abort(): void {
    this.#aborted.resolve({});
  }
}
