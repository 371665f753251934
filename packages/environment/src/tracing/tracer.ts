import type {JournalRecord} from '#core/formats';
import type {Plan} from '#core/protocol';
import {lazy, transparent} from '#core/system';
import type {JobLog} from '../recording/job-log';
import type {MarkerState} from '../recording/marker';
import type {Allocations} from './allocations';
import type {NativeCalls} from './native-calls';
import {Ownership} from './ownership';

const allocations = lazy<typeof import('./allocations')>(require, './allocations');
const nativeCalls = lazy<typeof import('./native-calls')>(require, './native-calls');

/** The share of a test's timeout that following its native calls may take, and the most. */
const BUDGET = {share: 0.2, mostMs: 2000};

/** What one further try watches, and when. */
export class Tracer {
  readonly ownership: Ownership;
  readonly #calls: NativeCalls | undefined;
  readonly #heap: Allocations | undefined;
  #attachment: {sourceMap?: (path: string) => string | null} | undefined;
  #watching = false;

  constructor(
    private readonly plan: Plan,
    log: JobLog,
    marker: MarkerState,
  ) {
    const record = (line: JournalRecord): void => log.record(line);
    this.ownership = new Ownership(
      owner => marker.setOwner(owner),
      () => marker.loading && this.#attachment !== undefined,
    );
    const calls = (this.#calls = plan.watch?.calls ? new (nativeCalls().NativeCalls)(record) : undefined);
    if (log.handovers) log.handovers.onLoaded = (addon, exports) => calls?.add(addon, exports);
    if (plan.watch?.heap)
      this.#heap = new (allocations().Allocations)(record, path => this.#attachment?.sourceMap?.(path));
  }

  attach(sandbox: {process: NodeJS.Process}, sourceMap: ((path: string) => string | null) | undefined): void {
    this.#attachment = {sourceMap};
    const isMuted = (): boolean => this.plan.muted?.includes(this.ownership.current ?? '') ?? false;
    if (!this.plan.muted?.length) return;
    // eslint-disable-next-line @typescript-eslint/unbound-method -- a proxy passes `this` on
    sandbox.process.exit = transparent(sandbox.process.exit, (exit: () => never, self, args: []) =>
      isMuted() ? undefined : exit.apply(self, args),
    );
  }

  detach(): void {
    this.#attachment = undefined;
  }

  /** Call whenever something else has begun to run. */
  update(running: readonly string[], timeout: number): void {
    this.#watch(
      running.some(key => this.plan.watch?.keys.includes(key)),
      timeout,
    );
  }

  stop(): void {
    this.#watch(false, 0);
    this.ownership.stop();
  }

  #watch(on: boolean, timeout: number): void {
    if (on === this.#watching) return;
    this.#watching = on;
    try {
      if (on) this.#calls?.start(Math.min(BUDGET.mostMs, timeout * BUDGET.share || Infinity));
      if (on) this.#heap?.start();
      else for (const probe of [this.#calls, this.#heap]) probe?.stop();
    } catch {
      // A Node without an inspector or threads still gives the verdict.
    }
  }
}
