import {IMPORT} from '#core/causes';
import type {JournalRecord} from '#core/formats';
import type {JobSpec} from '#core/protocol';
import {attempt, disk} from '#core/system';
import {Allocations} from './allocations';
import {Expects} from './expects';
import type {ExternalCalls} from './external-calls';
import {NativeCalls} from './native-calls';
import {OwnerTrace} from './owners';

interface Log {
  record(record: JournalRecord): void;
  externalCalls: ExternalCalls | undefined;
}

interface Marker {
  loading: boolean;
  setOwner(id: string | undefined): void;
}

/** The fraction of a test's timeout that following its native calls may take, and an upper limit. */
const BUDGET = {share: 0.2, mostMs: 2000};

/** What one further try watches, and when. */
export class Tracer {
  readonly #owners: OwnerTrace;
  readonly #keys: readonly string[];
  readonly #calls: NativeCalls | undefined;
  readonly #heap: Allocations | undefined;
  readonly expects: Expects | undefined;
  #attachment: {sourceMap?: (path: string) => string | null} | undefined;
  #watching = false;

  constructor({id, file, testPath, plan}: JobSpec, log: Log, marker: Marker) {
    const record = (line: JournalRecord): void => log.record(line);
    this.#keys = plan.watch?.keys ?? [];
    this.#owners = new OwnerTrace(
      {origin: {file, test: null}, id: IMPORT, job: id},
      () => marker.loading && this.#attachment !== undefined,
      owner => marker.setOwner(owner?.id),
    );
    const calls = (this.#calls = plan.watch?.calls
      ? new NativeCalls(record, attempt(() => disk.read(testPath)) ?? '')
      : undefined);
    if (log.externalCalls) log.externalCalls.onLoaded = (addon, exports) => calls?.add(addon, exports);
    if (!plan.watch?.heap) return;
    this.expects = new Expects(record);
    this.#heap = new Allocations(record, path => this.#attachment?.sourceMap?.(path));
  }

  attach(sourceMap: ((path: string) => string | null) | undefined): void {
    this.#attachment = {sourceMap};
  }

  detach(): void {
    this.#attachment = undefined;
  }

  /** Call whenever something else has begun to run. */
  update(running: readonly string[], timeout: number): void {
    this.#owners.renew();
    this.#watch(
      running.some(key => this.#keys.includes(key)),
      timeout,
    );
  }

  stop(): void {
    this.#watch(false, 0);
    this.#owners.stop();
  }

  #watch(on: boolean, timeout: number): void {
    if (on === this.#watching) return;
    this.#watching = on;
    try {
      if (on) this.#calls?.start(Math.min(BUDGET.mostMs, timeout * BUDGET.share || Infinity));
      if (on) for (const probe of [this.expects, this.#heap]) probe?.start();
      else for (const probe of [this.#calls, this.expects, this.#heap]) probe?.stop();
    } catch {
      // A Node without an inspector or threads still gives the verdict.
    }
  }
}
