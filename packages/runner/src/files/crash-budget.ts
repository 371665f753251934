import {noticeOnce} from '#core/text';

/** Counts a run's crashes against `maxCrashes`. */
export class CrashBudget {
  #crashes = 0;

  constructor(
    private readonly maxCrashes: number,
    private readonly runId: string,
  ) {}

  /** Why nothing more may start, once there have been too many. */
  get halted(): string | undefined {
    return this.#crashes >= this.maxCrashes ? `the run reached maxCrashes (${this.maxCrashes})` : undefined;
  }

  count(change: number): void {
    this.#crashes += change;
    if (this.halted) noticeOnce(`${this.halted}. What has not started is reported as not run.`, this.runId);
  }
}
