import {type JobMessage, type JobSpec, offerBridge, type RunMode} from '#core/protocol';
import {readUnmocked} from '../internals/node/unmockable-fs';
import {Waits} from '../waiting/waits';
import type {JobLog} from './job-log';
import {Recorder} from './recorder';

const ACTIVE = Symbol.for('jest-abort.session');
/** Marks the `handleTestEvent` of our own environment. */
export const ONLY_RECORDS = Symbol.for('jest-abort.only-records');
// Before any test can mock `fs`.
readUnmocked();

const registry = globalThis as {[ACTIVE]?: Session};

/** Kept on the global object, so that two installed copies of jest-abort still record each event once. */
export const activeSession = (): Session | undefined => registry[ACTIVE];
export const isUnderRunner = (): boolean => (activeSession()?.mode ?? 'standalone') !== 'standalone';

export function activate(session: Session | undefined): void {
  registry[ACTIVE] = session;
  if (isUnderRunner()) offerBridge(() => activeSession()?.recorder?.waits?.bridge);
}

/** One process's log, and the recorder of the job that it is running. */
export class Session {
  /** Set from the start of a job to its end. */
  recorder: Recorder | undefined;

  constructor(
    readonly log: JobLog,
    readonly mode: RunMode,
    /** To the runner. A standalone session sends only `jest-changed`. */
    readonly send: (message: JobMessage) => void,
  ) {}

  begin(job: JobSpec): Recorder {
    const {log, send, mode} = this;
    const worker = {id: log.identity.workerId, count: job.workerCount ?? 1, runId: log.identity.runId};
    log.begin(job);
    return (this.recorder = new Recorder(
      log,
      job,
      send,
      mode === 'standalone'
        ? undefined
        : new Waits(worker, send, name => log.inputs?.noteUnseen(`uses the fixture "${name}"`)),
    ));
  }

  /** Returns the job's journal lines, unless it ran alone. */
  end(error?: string): string[] {
    const ms = this.recorder?.stop();
    this.recorder = undefined;
    return this.log.end(error, ms);
  }
}
