// What a history says of each test that has failed, flaked or been quarantined.
import {groupBy} from '#core/system';
import {fileKey} from '#core/text';
import type {History, HistoryEvent, HistoryRun} from './format';
import {RanTests} from './ran-tests';

export interface TestRecord {
  project: string;
  file: string;
  titlePath: string[];
  /** By the index of the run. */
  events: Map<number, HistoryEvent>;
}

export const isFailure = ([status]: HistoryEvent): boolean => status.endsWith('failed');
export const isTrouble = ([status]: HistoryEvent): boolean => /failed|flaky/.test(status);
export const keyOfTest = (place: {file: string; project: string}, titlePath: readonly string[]): string =>
  [fileKey(place), ...titlePath].join('\0');

/** The index of the first number that is `value` or more. */
function search(sorted: readonly number[], value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high)
    if ((sorted[(low + high) >> 1] as number) < value) low = ((low + high) >> 1) + 1;
    else high = (low + high) >> 1;
  return low;
}

export class TestsInHistory {
  readonly all = new Map<string, TestRecord>();
  readonly runs: readonly HistoryRun[];
  readonly #ran: RanTests;
  readonly #byCode: Map<string | undefined, number[]>;

  constructor({runs, sets}: History) {
    this.runs = runs;
    this.#ran = new RanTests(
      runs.map(({ran}) => ran),
      sets,
    );
    this.#byCode = groupBy([...runs.keys()], index => runs[index]?.code);
    this.#byCode.delete(undefined);
    for (const [index, {events}] of runs.entries())
      for (const event of events) {
        const [, project, file, titlePath] = event;
        const key = keyOfTest({file, project}, titlePath);
        const test = this.all.get(key) ?? {project, file, titlePath, events: new Map<number, HistoryEvent>()};
        this.all.set(key, test);
        test.events.set(index, event);
      }
  }

  /** How many runs it ran in, from run `from` on. */
  countRuns(test: TestRecord, from = 0): number {
    return this.#ran
      .runsOf(fileKey(test), test.titlePath)
      .reduce((sum, runs) => sum + runs.length - search(runs, from), 0);
  }

  /** The latest of these runs that it ran in. */
  latestRun(test: TestRecord, isWanted: (run: HistoryRun) => boolean = () => true): number {
    const lists = this.#ran.runsOf(fileKey(test), test.titlePath);
    return Math.max(
      -1,
      ...lists.map(runs => runs.findLast(index => isWanted(this.runs[index] as HistoryRun)) ?? -1),
    );
  }

  /** Whether it passed, at last, in any run of this code. */
  hasPassedOn(code: string | undefined, test: TestRecord): boolean {
    const passes = (this.#byCode.get(code) ?? []).filter(
      index => !isFailure(test.events.get(index) ?? PASSED),
    );
    const lists = passes.length > 0 ? this.#ran.runsOf(fileKey(test), test.titlePath) : [];
    return passes.some(index => lists.some(runs => runs[search(runs, index)] === index));
  }

  /** The runs in which it failed, though it has passed on the same code. A test that was broken and then fixed has none. */
  flakyRuns(test: TestRecord): number[] {
    return [...test.events].flatMap(([index, event]) =>
      event[0].endsWith('flaky') || (isFailure(event) && this.hasPassedOn(this.runs[index]?.code, test))
        ? index
        : [],
    );
  }
}

const PASSED: HistoryEvent = ['quarantined-passed', '', '', [], ''];
