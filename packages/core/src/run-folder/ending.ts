// What fails a run besides its tests, and the status that Jest exits with. Both come after the last result.
import type {Config} from '@jest/types';
import type {Finding} from '../findings/kinds';
import type {FileReport} from '../formats/schemas';
import {isJestCli} from '../internals/jest-packages';
import {isUnfinished} from '../internals/jest-stages';
import {onReporterError} from '../internals/reporter-errors';
import {bareMessageOf} from '../text/errors';
import {clip, plain} from '../text/plain';

/** Sent as an event on `process`, because the runner and the reporter may come from two installed copies. */
const FAILURE = Symbol.for('jest-abort.failure');
const FINDING = Symbol.for('jest-abort.finding');
const REPORT = Symbol.for('jest-abort.file-report');
const events: NodeJS.EventEmitter = process;

export interface EndingListener {
  failed(reason: string, namesStatus?: boolean): void;
  exited(status: number): void;
}

type Modes = Pick<Config.GlobalConfig, 'watch' | 'watchAll'>;

export const isWatching = ({watch, watchAll}: Modes): boolean => watch || watchAll;

/** Whether this process's exit status is the outcome of the one run in it. */
export const tellsExit = (globalConfig: Modes): boolean => !isWatching(globalConfig) && isJestCli();

/** Records why Jest is going to exit with a failure that no test has. With `namesStatus`, the reason says so itself. */
export const failRun = (reason: string, {namesStatus = false} = {}): void =>
  void events.emit(FAILURE, clip(plain(reason).trim(), 20_000), namesStatus);

/** Passes a finding from the runner to our reporters. */
export const announceFinding = (finding: Finding): void => void events.emit(FINDING, finding);

/** Returns the undo. */
export function onFinding(listener: (finding: Finding) => void): () => void {
  events.on(FINDING, listener);
  return () => void events.off(FINDING, listener);
}

/** Gives our reporters what the runner knows of a file, just before Jest gives them its result for `test`. */
export const announceReport = (test: object, report: FileReport): void =>
  void events.emit(REPORT, test, report);

/** Returns the undo. */
export function onReport(listener: (test: object, report: FileReport) => void): () => void {
  events.on(REPORT, listener);
  return () => void events.off(REPORT, listener);
}

/** Returns the undo. */
export function followEnding(globalConfig: Modes, listener: EndingListener): () => void {
  onReporterError(error => failRun(bareMessageOf(error)));
  const failed: EndingListener['failed'] = (...args) => listener.failed(...args);
  const exited = (status: number): void => {
    if (status !== 0 && isUnfinished('globalTeardown')) failed('globalTeardown failed.');
    if (status !== 0 && isUnfinished('processResults'))
      failed('Jest could not process its results or write them out.');
    listener.exited(status);
  };
  events.on(FAILURE, failed);
  const stop = tellsExit(globalConfig) ? onExitStatus(exited) : undefined;
  return () => {
    events.off(FAILURE, failed);
    stop?.();
  };
}

/** Returns the undo. */
export function onExitStatus(callback: (status: number) => void): () => void {
  const tell = (code: number): void => callback(Number(process.exitCode ?? code));
  // When Jest runs out of work, it sets its status in an exit listener of its own. When it calls exit, the status
  // is known at once, and a listener of its own ends the process before any later one is called.
  const moveLast = (): void => void process.off('exit', tell).on('exit', tell);
  process.prependListener('exit', tell).on('beforeExit', moveLast);
  return () => void process.off('exit', tell).off('beforeExit', moveLast);
}
