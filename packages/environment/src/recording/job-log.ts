import type {JournalRecord, Marker, PhaseTimes} from '#core/formats';
import {type JobSpec, stringify} from '#core/protocol';
import {sampleMemory} from '#core/system';
import {DetailCollector, type JobDetails} from '#core/verdicts';
import type {InputRecorder} from '../inputs/input-recorder';
import type {Probes} from '../probes/probes';
import type {ExternalCalls} from '../tracing/external-calls';
import type {LoadWatcher} from './load-watcher';
import type {RecordWriter} from './record-writer';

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
  | 'pendingWork'
  | 'written'
  | 'console'
>;

export interface Identity {
  runId: string;
  workerId: number;
}

/** Writes one process's marker and journal, across all the jobs it runs. */
export class JobLog {
  /** The marker as last written. */
  marker = '';
  /** Only in a worker of ours. */
  externalCalls: ExternalCalls | undefined;
  probes: Probes | undefined;
  loads: LoadWatcher | undefined;
  /** From the first job that wants its inputs recorded. */
  inputs: InputRecorder | undefined;
  /** How many have begun. */
  jobs = 0;
  /** The lines of a job that does not run alone. */
  #lines: string[] | undefined;
  #details = new DetailCollector();
  #fixedFacts = '';
  #step = 0;

  constructor(
    private readonly writer: RecordWriter,
    readonly identity: Identity,
  ) {
    this.record({type: 'worker', version: 1, pid: process.pid, workerId: identity.workerId});
  }

  begin({id, file, project, displayName, plan, isOnlyJob, retry}: JobSpec): void {
    this.jobs++;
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
    this.#lines = isOnlyJob ? undefined : [];
    this.#details = new DetailCollector();
    const {mode, serial, purpose} = plan;
    this.record({
      type: 'job',
      job: id,
      file,
      project,
      displayName,
      mode,
      serial,
      purpose,
      retry,
      at: new Date().toISOString(),
      memory: sampleMemory(),
      node: this.externalCalls && process.version,
      addons: this.externalCalls?.addons,
    });
  }

  /** Returns the job's journal lines, unless it ran alone. */
  end(error?: string, ms?: PhaseTimes): string[] {
    const at = new Date().toISOString();
    this.record({type: 'end', at, error, ms});
    const written: Marker['written'] = [process.stdout.bytesWritten || 0, process.stderr.bytesWritten || 0];
    this.mark({phase: 'idle', test: null, titlePath: [], running: [], timeout: 0, written}, at, true);
    const lines = this.#lines ?? [];
    this.#lines = undefined;
    return lines;
  }

  record(record: JournalRecord): void {
    const line = stringify(record);
    this.writer.append(line);
    this.#lines?.push(line);
    this.#details.add(record);
  }

  /** Of the job that has just ended. */
  takeDetails(): JobDetails {
    const details = this.#details.details();
    this.#details = new DetailCollector();
    return details;
  }

  mark(activity: Activity, startedAt: string, progressed: boolean): void {
    if (progressed) this.#step++;
    const status = activity.phase === 'idle' ? 'idle' : 'running';
    this.marker = `{"status":"${status}",${this.#fixedFacts},"step":${this.#step},"startedAt":"${startedAt}",${JSON.stringify(activity).slice(1)}`;
    this.writer.mark(this.marker);
  }
}
