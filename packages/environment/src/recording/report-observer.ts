import type {TestInfo, Verdict} from '#core/formats';
import {fullName} from '#core/text';
import {forJournal} from '#core/verdicts';
import {retryTimes} from '../internals/circus-tree';
import type {ReportedTest} from './circus-observer';
import type {JobLog} from './job-log';
import type {MarkerState} from './marker';

/**
 * Replaces CircusObserver in a Jest whose tree cannot be read. It knows only what circus sends Jest's
 * reporters, which is enough to name a crashing test and to keep the verdicts before it.
 */
export class ReportObserver {
  readonly #running: TestInfo[] = [];
  #count = 0;
  /** Failed tests that `jest.retryTimes` will start again, by name. */
  readonly #failed = new Map<string, TestInfo>();

  constructor(
    private readonly log: JobLog,
    private readonly marker: MarkerState,
    private readonly sandbox: object,
  ) {
    this.#list([]);
    // Outside a test, a hook may be running.
    marker.enter('unknown');
  }

  /** As in CircusObserver. */
  reported(kind: 'start' | 'result', reported: ReportedTest): string {
    if (kind === 'start') {
      const info = this.#failed.get(reported.fullName) ?? this.#add(reported);
      this.#running.push(info);
      this.marker.startTest(info, 0);
      return info.id;
    }
    const verdict = reported as Verdict;
    const index = this.#running.findIndex(({titlePath}) => fullName(titlePath) === verdict.fullName);
    const [info = this.#add(verdict)] = index < 0 ? [] : this.#running.splice(index, 1);
    const provisional =
      verdict.status === 'failed' && Number(verdict.invocations) <= retryTimes(this.sandbox);
    if (provisional) this.#failed.set(verdict.fullName, info);
    else this.#failed.delete(verdict.fullName);
    this.marker.stopTest(info.id);
    this.log.record({type: 'result', id: info.id, verdict: forJournal(verdict), provisional});
    return provisional ? '' : info.id;
  }

  #add({ancestorTitles, title}: ReportedTest): TestInfo {
    const info = {id: String(this.#count++), titlePath: [...ancestorTitles, title], place: null};
    this.#list([info]);
    return info;
  }

  #list(tests: TestInfo[]): void {
    this.log.record({type: 'tests', tests, snapshotFile: null, partial: true});
  }
}
