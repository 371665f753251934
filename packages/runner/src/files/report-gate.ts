/** Why a slot holds a file back. */
export type Hold =
  /** The slot is working on it. */
  | 'working'
  /** The slot's idle worker ran it last. */
  | 'last-run'
  /** Under `openHandle: 'fail'`, it has a handle open in the slot's worker. */
  | 'open-handle';

/**
 * Decides when a file is reported: once no slot holds it back.
 *
 * A worker finishes a.test.js, which has left a timer behind. If the worker now dies, a.test.js has to show that.
 * So its result waits until that worker has begun another job, or has ended.
 */
export class ReportGate<File> {
  readonly #held = new Map<`${Hold} ${number}`, readonly File[]>();

  constructor(private readonly report: (file: File) => void) {}

  /** Replaces the files that a slot holds back for one reason. */
  set(slot: number, hold: Hold, files: readonly File[]): void {
    const before = this.get(slot, hold);
    this.#held.set(`${hold} ${slot}`, files);
    for (const file of before) if (!this.find(other => other === file)) this.report(file);
  }

  get(slot: number, hold: Hold): readonly File[] {
    return this.#held.get(`${hold} ${slot}`) ?? [];
  }

  /** Among all that are held back. */
  find(isIt: (file: File) => boolean): File | undefined {
    return [...this.#held.values()].flat().find(isIt);
  }
}
