// Says why Jest exits with a failure when no test has failed.
import type {AggregatedResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import {plural} from '#core/text';
import {afterSummary} from '../internals/after-summary';

export class StatusReason {
  /** Set once the output above explains a failing status. */
  isPlain = false;
  /** Each reason, and whether it names the status itself. */
  readonly #reasons = new Map<string, boolean>();
  #totals: AggregatedResult | undefined;

  constructor(globalConfig: Config.GlobalConfig) {
    afterSummary(globalConfig, totals => (this.#totals = totals));
  }

  add(reason: string, namesStatus = false): void {
    this.#reasons.set(reason, namesStatus);
  }

  linesFor(status: number): string[] {
    const totals = this.#totals;
    if (status === 0 || this.isPlain || totals?.numFailedTestSuites) return [];
    const lead = `The exit status is ${status}`;
    if (this.#reasons.size > 0)
      return [...this.#reasons].map(([reason, namesStatus]) => {
        // The rest has been printed already.
        const [line = ''] = reason.split('\n', 1);
        return namesStatus ? line : `${lead} because of this: ${line}`;
      });
    // Without totals, a file of another runner may have failed.
    if (!totals) return [];
    const {failure, unchecked, filesRemoved} = totals.snapshot;
    if (!failure)
      return [
        `${lead}, though no test failed. It was set in Jest's own process, where globalSetup, globalTeardown and reporters run.`,
      ];
    const obsolete =
      unchecked > 0 ? plural(unchecked, 'obsolete snapshot') : plural(filesRemoved, 'obsolete snapshot file');
    return [`${lead} because of ${obsolete}. Jest's -u removes what is obsolete.`];
  }
}
