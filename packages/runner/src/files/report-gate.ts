/**
 * Decides when a file is reported: once no slot is working on it, and no worker's death can still be its doing.
 *
 * A worker finishes a.test.js, which has left a timer behind. If the worker now dies, a.test.js has to show that.
 * So its result waits until that worker has begun another job, or has ended.
 */
export class ReportGate<File> {
  /** By slot. */
  readonly #working = new Map<number, File | undefined>();
  readonly #lastRun = new Map<number, File | undefined>();

  constructor(private readonly report: (file: File) => void) {}

  /** The slot has taken a file, or is done with it. */
  setWorking(slot: number, file: File | undefined): void {
    this.#set(this.#working, slot, file);
  }

  /** The file that the slot's idle worker ran last, or undefined once a death can no longer be that file's. */
  setLastRun(slot: number, file: File | undefined): void {
    this.#set(this.#lastRun, slot, file);
  }

  lastRun(slot: number): File | undefined {
    return this.#lastRun.get(slot);
  }

  #set(files: Map<number, File | undefined>, slot: number, file: File | undefined): void {
    const before = files.get(slot);
    files.set(slot, file);
    if (before && ![...this.#working.values(), ...this.#lastRun.values()].includes(before))
      this.report(before);
  }
}
