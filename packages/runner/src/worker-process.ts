import type {ChildProcess} from 'node:child_process';
import {createInterface} from 'node:readline';
import type {Duplex, Readable} from 'node:stream';
import {describeActivity} from '../../core/dist/activity';
import type {Evidence} from '../../core/dist/blame';
import type {Death} from '../../core/dist/cause';
import {messageOf, UserError} from '../../core/dist/errors';
import type {Crash, Marker} from '../../core/dist/formats';
import {jestCore} from '../../core/dist/jest-packages';
import {noticeOnce} from '../../core/dist/notice';
import {type Answer, FD, type JobSpec, type WorkerMessage} from '../../core/dist/protocol';
import {warnUnwritable} from '../../core/dist/run-folder';
import type {Whereabouts} from '../../environment/dist/sentinel';
import {deferred, within} from './deferred';
import {forkWorker, type Launch, type WorkerCalls} from './fork';
import {Output} from './output';
import type {Run} from './run';
import {takeSpare} from './spare';
import {watch} from './watchdog';
import type {Job, Outcome, Worker} from './worker';
import {WorkerFiles} from './worker-files';

/** How long a dead worker's pipes may stay open: its children can hold them for ever. */
const DRAIN_MS = 100;
/** A worker that is blocked in native code never answers. */
const STACK_WAIT_MS = 5000;
/** For a worker with nothing left open, which is only slow to exit. */
const SLOW_EXIT_MS = 5000;

export class WorkerProcess implements Worker {
  readonly #child: ChildProcess;
  readonly #calls: WorkerCalls;
  readonly #files: WorkerFiles;
  readonly #stdout: Output;
  readonly #stderr: Output;
  readonly #prepared: Promise<void>;
  readonly #exited: Promise<{death: Death; at: Date}>;
  readonly #projects = new Set<string>();
  readonly #history: Crash['earlierFiles'] = [];
  #openHandles: Array<{file: string; kind: string}> = [];
  #job: {spec: JobSpec; since: Date; begun: boolean} | undefined;
  #lastJob: JobSpec | undefined;
  #outputOffsets: [number, number] = [0, 0];
  #hang: Death['hang'];
  #onExit: (() => void) | undefined;
  #gone = false;
  #killed = false;

  constructor(
    private readonly owner: Run,
    private readonly id: number,
    private readonly launch: Launch,
    markerFile: string | undefined,
  ) {
    this.#files = new WorkerFiles(owner.store.folder, id, id === 1 ? markerFile : undefined);
    try {
      ({child: this.#child, calls: this.#calls} = takeSpare(launch) ?? forkWorker(launch));
    } catch (error) {
      this.#files.close(true);
      throw this.#cannotStart(messageOf(error));
    }
    this.#stdout = new Output(this.#pipe(1), process.stdout);
    this.#stderr = new Output(this.#pipe(2), process.stderr);
    this.#files.readSpill(this.#pipe(FD.spill));
    this.#pipe(FD.sentinel).on('error', () => undefined);
    this.#exited = this.#watchExit();
    this.#prepared = this.#calls.prepare({
      jestCore: jestCore(),
      runId: owner.store.runId,
      workerId: id,
      markerFile: id === 1 ? markerFile : undefined,
      files: this.#files.paths,
      env: launch.env,
      mirror: owner.store.damaged,
      argv: owner.inBand ? process.argv : undefined,
    });
    // Raised by the first job, if one comes.
    this.#prepared.catch(() => undefined);
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  get started(): Promise<boolean> {
    if (this.pid === undefined) return Promise.resolve(false);
    return Promise.race([
      this.#prepared.then(
        () => true,
        () => false,
      ),
      this.#exited.then(() => false),
    ]);
  }

  answer(answer: Answer): void {
    // It may have died while it waited.
    this.#child.send(answer, () => undefined);
  }

  async run(job: Job): Promise<Outcome> {
    if (this.pid === undefined) throw this.#cannotStart('the program was not found or is not executable');
    const current = (this.#job = {spec: job.spec, since: new Date(), begun: false});
    const debugged = this.launch.execArgv.some(flag => flag.startsWith('--inspect'));
    const stopWatching = watch({
      hangTimeout: job.project.recordsTests && !debugged ? job.project.options.hangTimeout : 0,
      waiting: job.waiting,
      markerText: () => this.#files.markerText(),
      marker: () => this.#marker(),
      whereabouts: () => this.#whereabouts(),
      onHang: hang => {
        if (this.#child.kill('SIGKILL')) this.#hang = hang;
      },
    });
    // Not a race against #exited: that would keep every job's result alive as long as the worker.
    const settled = deferred<Outcome | Error | undefined>();
    this.#onExit = () => settled.resolve(undefined);
    if (this.#gone) settled.resolve(undefined);
    else
      this.#send(job, current).then(settled.resolve, (error: unknown) =>
        settled.resolve(this.#cannotStart(messageOf(error))),
      );
    const outcome = await settled.promise;
    stopWatching();
    if (outcome instanceof Error) throw outcome;
    const evidence = outcome ? undefined : await this.#evidence();
    this.#job = this.#onExit = undefined;
    return (
      outcome ?? {
        kind: evidence?.marker.job === job.spec.id ? 'died' : 'died-idle',
        evidence: evidence as Evidence,
      }
    );
  }

  async end({quiet}: {quiet: boolean}): Promise<Evidence | undefined> {
    if (!this.#lastJob) return this.kill().then(() => undefined);
    if (this.#child.connected) this.#child.disconnect();
    const {forceExit, workerGracefulExitTimeout = 500} = this.owner.globalConfig;
    const impatient = quiet || (forceExit && this.owner.inBand);
    const patience =
      this.#openHandles.length === 0
        ? Math.max(SLOW_EXIT_MS, workerGracefulExitTimeout)
        : impatient
          ? 0
          : workerGracefulExitTimeout;
    const exit = await within(patience, this.#exited);
    if (!exit && this.#child.exitCode === null && this.#child.signalCode === null) {
      if (!impatient) this.owner.forcedExits.push(this.#openHandles);
      return this.kill().then(() => undefined);
    }
    const {death} = exit ?? (await this.#exited);
    // process.exit(0) from a leftover timer shows only in the journal.
    if (death.exitCode === 0 && !this.#files.endsFatally()) return void this.#files.close(true);
    return this.#evidence();
  }

  async kill(): Promise<void> {
    if (this.pid === undefined) return this.#files.close(true);
    const idle = this.#job === undefined;
    this.#killed = true;
    this.#child.kill('SIGKILL');
    await this.#exited;
    this.#files.close(idle);
  }

  activity(): string | undefined {
    if (!this.#job) return undefined;
    const marker = this.#marker();
    return describeActivity(marker, Date.now() - Date.parse(marker.startedAt));
  }

  async #send({spec, test, onMessage}: Job, current: {begun: boolean}): Promise<Outcome> {
    await this.#prepared;
    const {config, moduleMap} = test.context;
    const {globalConfig, context} = this.owner;
    const offset = this.#files.journalSize;
    const call = this.#calls.run({
      job: spec,
      config,
      globalConfig,
      context,
      moduleMap: this.#projects.has(config.id) ? undefined : moduleMap.toJSON(),
    });
    this.#projects.add(config.id);
    this.#outputOffsets = [this.#stdout.total, this.#stderr.total];
    call.UNSTABLE_onCustomMessage?.(messages => {
      for (const message of messages as WorkerMessage[]) {
        if (message.type === 'begun') {
          current.begun = true;
          this.#files.forgetBefore(offset);
        }
        if (message.type === 'unwritable') warnUnwritable(message.problem);
        else onMessage(message);
      }
    });
    const reply = await call;
    this.#history.push({file: spec.file, memory: reply.memory});
    this.#openHandles = reply.openHandles;
    this.#lastJob = spec;
    return {kind: 'replied', reply};
  }

  async #watchExit(): Promise<{death: Death; at: Date}> {
    const child = this.#child;
    const closed = [1, 2, FD.spill].map(fd => new Promise(resolve => this.#pipe(fd).once('close', resolve)));
    const disconnected = new Promise(resolve => child.once('disconnect', resolve));
    const death = await new Promise<Death>(resolve =>
      child.once('exit', (exitCode, signal) => resolve({exitCode, signal})),
    );
    const at = new Date();
    this.#stdout.finish();
    this.#stderr.finish();
    await within(DRAIN_MS, Promise.all([...closed, disconnected]));
    // Ctrl+C reaches the whole process group: let the runner's own handler go first.
    if (death.signal === 'SIGINT' || death.signal === 'SIGTERM') await within(DRAIN_MS, deferred().promise);
    for (const stream of child.stdio) stream?.destroy();
    if (child.connected) child.disconnect();
    this.#gone = true;
    this.#onExit?.();
    return {death: {...death, hang: this.#hang}, at};
  }

  async #whereabouts(): Promise<Partial<Whereabouts>> {
    const sentinel = this.#pipe(FD.sentinel);
    const lines = createInterface({input: sentinel}).on('error', () => undefined);
    sentinel.write('\n');
    const answer = await within(STACK_WAIT_MS, new Promise<string>(resolve => lines.once('line', resolve)));
    lines.close();
    // A late answer must not be taken for the next one.
    sentinel.resume();
    try {
      return JSON.parse(answer ?? '{}') as Partial<Whereabouts>;
    } catch {
      return {};
    }
  }

  /** The marker, or the nearest truth when the worker wrote none or it cannot be read. */
  #marker(): Marker {
    const job = this.#job;
    const stored = this.#files.marker();
    const spec = job && (job.begun || !this.#lastJob) ? job.spec : this.#lastJob;
    if (stored && (stored.job === job?.spec.id || stored.job === spec?.id)) return stored;
    return {
      version: 1,
      status: 'running',
      runId: this.owner.store.runId,
      file: spec?.file ?? null,
      project: spec?.project ?? '',
      job: spec?.id ?? null,
      phase: job?.begun ? 'unknown' : this.#lastJob ? 'idle' : 'startup',
      test: null,
      titlePath: [],
      running: [],
      startedAt: (job?.since ?? new Date()).toISOString(),
      pid: this.pid ?? 0,
      workerId: this.id,
      gpuId: null,
      step: 0,
      timeout: 0,
    };
  }

  async #evidence(): Promise<Evidence> {
    const {death, at} = await this.#exited;
    const marker = this.#marker();
    const {records, damaged} = this.#files.lastJob();
    const ours = records.every(record => record.type !== 'job' || record.job === marker.job);
    // kill() has closed the files, and left the marker to say what an interrupt cut off.
    if (!this.#killed && (damaged || !ours || marker.phase === 'unknown')) {
      this.owner.store.damaged = true;
      noticeOnce("a worker's marker or journal was damaged. The tests in doubt run again.");
    }
    if (!this.#killed) this.#files.close(true);
    const from = (index: 0 | 1): number => Math.max(this.#outputOffsets[index], marker.written?.[index] ?? 0);
    const earlierFiles = marker.job === this.#lastJob?.id ? this.#history.slice(0, -1) : this.#history;
    return {
      marker,
      records: ours ? records : [],
      death,
      at,
      earlierFiles,
      stdout: this.#stdout.since(from(0)),
      stderr: this.#stderr.since(from(1)),
    };
  }

  #pipe(fd: number): Duplex & Readable {
    return this.#child.stdio[fd] as Duplex;
  }

  #cannotStart(why: string): UserError {
    return new UserError(`cannot start a worker with ${this.launch.execPath ?? process.execPath}: ${why}`);
  }
}
