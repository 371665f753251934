// The files that are to have another attempt, once all others have ended.
import type {OutcomeRules} from '#core/attempts';
import {headOf} from '#core/stacks';
import {clip, notice, oneLine} from '#core/text';
import type {FileRun, FileSetting} from '../files/file-run';

/** More failed files than both of these allow are no flake. */
const MOST_FILES = 20;
const LARGEST_SHARE = 1 / 5;

export class HeldFiles {
  readonly #held = new Set<FileRun>();

  constructor(
    private readonly setting: Pick<FileSetting, 'mayRetry'>,
    private readonly files: readonly FileRun[],
    private readonly report: (file: FileRun) => void,
  ) {}

  /** Call when a file has ended a try, or needs none. It is reported unless an attempt is left. */
  settle(file: FileRun): void {
    const next = file.nextAttempt();
    if (!next) {
      this.#held.delete(file);
      return this.report(file);
    }
    this.#held.add(file);
    const most = Math.max(MOST_FILES, Math.floor(this.files.length * LARGEST_SHARE));
    if (this.#held.size <= most) {
      if (next.reason === 'retry') notice(`${describeFailure(file)}. It will run again.`);
      return;
    }
    this.setting.mayRetry = false;
    notice(
      `more than ${most} of ${this.files.length} files failed, which is no flake, so retryFailed runs none again.`,
    );
    for (const held of this.#held) this.settle(held);
  }

  /** `runAlone` runs the attempt in a fresh worker, with none beside it, and then settles the file. */
  async runAll(runAlone: (file: FileRun) => Promise<void>): Promise<void> {
    for (const file of this.#held)
      while (this.#held.has(file)) {
        const next = file.nextAttempt();
        if (!next) this.settle(file);
        else {
          file.prepare(next);
          await runAlone(file);
        }
      }
  }

  /** One line for each, since Jest has not heard of their failures. */
  describe(): string[] {
    return [...this.#held].map(describeFailure);
  }

  /** Where a file's first try ran. */
  placeOf({firstSpans: [span]}: FileRun): OutcomeRules['failedIn'] {
    const {workerId = 1, start = 0, end = 0} = span ?? {};
    const others = this.files
      .flatMap(({firstSpans}) => firstSpans)
      .filter(other => other.workerId !== workerId && other.start < end && other.end > start);
    return {
      workerId,
      beside: new Set(others.map(other => other.workerId)).size,
    };
  }
}

function describeFailure(file: FileRun): string {
  const {tests, error} = file.outcome().report;
  const [first, ...more] = tests.filter(({status}) => status === 'failed');
  const what = first
    ? `"${clip(first.fullName, 200)}"`
    : clip(headOf(error ?? '').find(line => line.trim()) ?? '', 200).replace(/\.$/, '');
  return oneLine(`${file.file} failed: ${what}${more.length > 0 ? ` and ${more.length} more` : ''}`);
}
