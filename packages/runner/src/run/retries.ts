// `retryFailed`: holds back the files that failed, and runs each again once all others have ended.
import type {Config} from '@jest/types';
import type {FindingOf} from '#core/formats';
import {NO_SNAPSHOTS} from '#core/recovery';
import {isWatching} from '#core/run-folder';
import {notice} from '#core/text';
import {groupBy} from '#core/verdicts';
import type {FileRun} from '../files/file-run';
import {putBack, readAgain, readSnapshotFiles, type SnapshotFiles} from '../files/snapshot-files';
import {fileErrorOf, isOrdinaryFailure, verdictsIn} from '../results/file-result';
import {mergeTries} from '../results/merge-tries';
import type {FileResult} from '../results/outcome';
import {storeResult} from '../results/store-result';
import type {RunLog} from '../run-state/run-log';

export interface RetryParts {
  globalConfig: Config.GlobalConfig;
  log: RunLog;
  /** Runs a file from its start in a fresh worker, with none beside it. */
  runAlone: (file: FileRun, mayBeRetried: boolean) => Promise<FileResult>;
  report: (file: FileRun, result: FileResult) => void;
}

/** More failed files than both of these allow are no flake. */
const MOST_FILES = 20;
const LARGEST_SHARE = 1 / 5;

export class Retries {
  readonly #held = new Map<FileRun, {first: FileResult; left: SnapshotFiles | undefined}>();
  readonly #originals = new Map<FileRun, Promise<SnapshotFiles>>();
  /** A file that runs in two projects has one snapshot file, so neither run may undo the other's. */
  readonly #inOneProject: Set<FileRun>;
  #isOpen: boolean;

  constructor(
    private readonly parts: RetryParts,
    private readonly files: readonly FileRun[],
  ) {
    const {globalConfig} = parts;
    this.#isOpen = !isWatching(globalConfig) && !globalConfig.bail;
    this.#inOneProject = new Set(
      [...groupBy(files, ({file}) => file).values()].filter(same => same.length === 1).flat(),
    );
  }

  readonly prepare = async (file: FileRun): Promise<void> => {
    file.mayBeRetried = this.#isOpen && Boolean(file.project.options.retryFailed);
    if (
      !file.mayBeRetried ||
      this.parts.globalConfig.updateSnapshot === 'none' ||
      !this.#inOneProject.has(file)
    )
      return;
    if (!this.#originals.has(file)) this.#originals.set(file, readSnapshotFiles(file.test));
    file.snapshotFiles = await this.#originals.get(file);
  };

  /** Reports a file's first result, now or after its further runs. */
  take(file: FileRun, first: FileResult): void {
    this.#originals.delete(file);
    if (!this.#isOpen || !file.mayBeRetried || failuresIn(first) === 0) {
      file.snapshotFiles = undefined;
      return this.parts.report(file, first);
    }
    // In case Jest is killed meanwhile.
    storeResult(first, this.parts.log);
    this.#held.set(file, {first, left: file.snapshotFiles && readAgain(file.snapshotFiles)});
    const most = Math.max(MOST_FILES, Math.floor(this.files.length * LARGEST_SHARE));
    if (this.#held.size <= most) return;
    this.#isOpen = false;
    notice(
      `more than ${most} of ${this.files.length} files failed, which is no flake, so retryFailed runs none again.`,
    );
    for (const [held, {first: result}] of this.#held) this.parts.report(held, result);
    this.#held.clear();
  }

  async runAll(): Promise<void> {
    for (const [file, {first, left}] of this.#held) {
      this.#held.delete(file);
      this.parts.report(file, await this.#retry(file, first, left));
    }
  }

  async #retry(file: FileRun, first: FileResult, left: SnapshotFiles | undefined): Promise<FileResult> {
    const {globalConfig, runAlone} = this.parts;
    const failedIn = this.#whereItRan(file);
    let [merged, best] = [first, {...first, left}];
    for (let tries = file.project.options.retryFailed ?? 0; tries > 0 && failuresIn(merged) > 0; tries--) {
      const isRestored = best.left && file.snapshotFiles && hasWritten(best);
      if (isRestored)
        putBack(file.test.path, best.left as SnapshotFiles, file.snapshotFiles as SnapshotFiles);
      const next = await runAlone(file, tries > 1);
      const now = best.left && readAgain(best.left);
      if (next.result && (!best.result || failuresIn(next) <= failuresIn(best))) best = {...next, left: now};
      else if (now && (isRestored || hasWritten(next)))
        putBack(file.test.path, now, best.left as SnapshotFiles);
      merged = mergeTries(merged, next, {globalConfig, failedIn, best});
    }
    return merged;
  }

  #whereItRan({spans: [span], ranAfter}: FileRun): FindingOf<'flaky'>['failedIn'] {
    const {workerId = 1, start = 0, end = 0} = span ?? {};
    const others = this.files
      .flatMap(({spans}) => spans)
      .filter(other => other.workerId !== workerId && other.start < end && other.end > start);
    return {
      workerId,
      beside: new Set(others.map(other => other.workerId)).size,
      after: ranAfter ?? undefined,
    };
  }
}

const failuresIn = (made: FileResult): number =>
  verdictsIn(made).filter(isOrdinaryFailure).length + Number(fileErrorOf(made) !== undefined);

/** Without this, a change to the test file would be the user's own. */
function hasWritten({result}: FileResult): boolean {
  const {added, updated, unchecked, fileDeleted} = result?.snapshot ?? NO_SNAPSHOTS;
  return added + updated + unchecked > 0 || fileDeleted;
}
