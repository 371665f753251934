import {type JobSpec, offerBridge, type WorkerMessage} from '#core/protocol';
import {WaitingRecorder} from '../waiting/waiting-recorder';
import type {JobLog} from './job-log';
import {Recorder} from './recorder';

const ACTIVE = Symbol.for('jest-abort.session');
/** Marks the `handleTestEvent` of our own environment. */
export const ONLY_RECORDS = Symbol.for('jest-abort.only-records');
const registry = globalThis as {[ACTIVE]?: Session};

/** Kept on the global object, so that two installed copies of jest-abort still record each event once. */
export const activeSession = (): Session | undefined => registry[ACTIVE];

export function activate(session: Session | undefined): void {
  registry[ACTIVE] = session;
  if (session?.tell) offerBridge(() => (activeSession()?.recorder as WaitingRecorder | undefined)?.bridge);
}

/** One process's log, and the recorder of the job that it is running. */
export class Session {
  /** Set from the start of a job to its end. */
  recorder: Recorder | undefined;

  constructor(
    readonly log: JobLog,
    /** Absent without the runner. */
    readonly tell?: (message: WorkerMessage) => void,
  ) {}

  begin(job: JobSpec): Recorder {
    const {log, tell} = this;
    log.begin(job);
    return (this.recorder = tell ? new WaitingRecorder(log, job, tell) : new Recorder(log, job));
  }

  /** Returns the job's journal lines, unless it ran alone. */
  end(error?: string): string[] {
    this.recorder?.stop();
    this.recorder = undefined;
    return this.log.end(error);
  }
}
