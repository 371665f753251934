import {offerBridge} from '../../core/dist/bridge';
import type {JournalRecord, Marker} from '../../core/dist/formats';
import {stringify} from '../../core/dist/json';
import type {JobSpec, WorkerMessage} from '../../core/dist/protocol';
import type {Channel} from './channel';
import {sampleMemory} from './heap';
import {Recorder} from './recorder';
import {WaitingRecorder} from './waiting-recorder';

/** The part of a marker that changes while a file runs. */
export type Activity = Pick<
  Marker,
  | 'phase'
  | 'test'
  | 'titlePath'
  | 'running'
  | 'timeout'
  | 'hook'
  | 'eachHook'
  | 'owner'
  | 'written'
  | 'console'
>;

export interface Identity {
  runId: string;
  workerId: number;
}

const ACTIVE = Symbol.for('jest-abort.session');
const registry = globalThis as {[ACTIVE]?: Session};

/** Kept on the global object, so that two installed copies of jest-abort still record each event once. */
export const activeSession = (): Session | undefined => registry[ACTIVE];

export function activate(session: Session | undefined): void {
  registry[ACTIVE] = session;
  if (session?.tell) offerBridge(() => (activeSession()?.recorder as WaitingRecorder | undefined)?.bridge);
}

/** One process's marker and journal, across all the files it runs. */
export class Session {
  /** Set from the start of a job to its end. */
  recorder: Recorder | undefined;
  /** The marker as last written. */
  marker = '';
  #job: JobSpec | undefined;
  #kept: string[] = [];
  #fixedFacts = '';
  #step = 0;

  constructor(
    private readonly channel: Channel,
    readonly identity: Identity,
    /** Absent without the runner. */
    readonly tell?: (message: WorkerMessage) => void,
  ) {
    this.record({type: 'worker', version: 1, pid: process.pid, workerId: identity.workerId});
  }

  begin(job: JobSpec): Recorder {
    const {id, file, project, plan} = job;
    const gpuId = process.env.CUDA_VISIBLE_DEVICES || process.env.HIP_VISIBLE_DEVICES || null;
    this.#fixedFacts = JSON.stringify({
      version: 1,
      ...this.identity,
      pid: process.pid,
      gpuId,
      file,
      project,
      job: id,
    }).slice(1, -1);
    this.#job = job;
    this.#kept = [];
    this.record({
      type: 'job',
      job: id,
      file,
      project,
      mode: plan.mode,
      serial: plan.serial,
      traced: plan.traced,
      at: new Date().toISOString(),
      memory: sampleMemory(),
    });
    return (this.recorder = this.tell ? new WaitingRecorder(this, job, this.tell) : new Recorder(this, job));
  }

  /** Returns the job's journal lines, unless it ran alone. */
  end(error?: string): string[] {
    const at = new Date().toISOString();
    this.record({type: 'end', at, error});
    const written: Marker['written'] = [process.stdout.bytesWritten || 0, process.stderr.bytesWritten || 0];
    this.mark({phase: 'idle', test: null, titlePath: [], running: [], timeout: 0, written}, at, true);
    this.recorder = this.#job = undefined;
    return this.#kept;
  }

  record(record: JournalRecord): void {
    const line = stringify(record);
    this.channel.append(line);
    if (this.#job?.alone === false) this.#kept.push(line);
  }

  mark(activity: Activity, startedAt: string, progressed: boolean): void {
    if (progressed) this.#step++;
    const status = activity.phase === 'idle' ? 'idle' : 'running';
    this.marker = `{"status":"${status}",${this.#fixedFacts},"step":${this.#step},"startedAt":"${startedAt}",${JSON.stringify(activity).slice(1)}`;
    this.channel.mark(this.marker);
  }
}
