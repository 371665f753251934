import type {ChildProcess} from 'node:child_process';
import type {Duplex, Readable} from 'node:stream';
import type {TestResult} from '@jest/test-result';
import {type Death, type Evidence, heapReportPids, lastRecord, markerWithoutTest} from '#core/causes';
import type {Crash, Marker} from '#core/formats';
import {jestCore} from '#core/internals';
import {describeActivity} from '#core/messages';
import {
  type Answer,
  type CaseNews,
  FD,
  type JobReply,
  type JobSpec,
  type News,
  type OwnNames,
  type Reach,
} from '#core/protocol';
import {failRun, warnUnwritable} from '#core/run-folder';
import {deferred, lazy, opensInspector, within} from '#core/system';
import {messageOf, noticeOnce, UserError} from '#core/text';
import {describeLateUse} from '../health/late-use';
import {MemoryWatch} from '../health/memory-watch';
import {watch} from '../health/watchdog';
import {passDatadogOptions, reportsToDatadog} from '../internals/datadog';
import {forkWorker, type Launch, type WorkerCalls} from '../internals/fork';
import type {Job, Outcome, Worker, WorkerSetting} from './contract';
import {Conversation} from './conversation';
import {likeness} from './in-band';
import {Output} from './output';
import {missedBySpare, takeSpare} from './spare';
import {WorkerFiles} from './worker-files';

/** How long a dead worker's pipes may stay open: its children can hold them for ever. */
const DRAIN_MS = 100;
/** For a worker with nothing left open, which is only slow to exit. */
const SLOW_EXIT_MS = 5000;
/** Between one way of ending a worker and the next, as in jest-worker. */
const GRACE_MS = 500;

const whereabouts = lazy<typeof import('../health/whereabouts')>(require, '../health/whereabouts');
const orphans = lazy<typeof import('../health/orphans')>(require, '../health/orphans');

interface Current extends Job {
  since: Date;
  journalOffset: number;
  begun: boolean;
  awaitsTurn: boolean;
  /** With nothing, when the worker has died. */
  settle: (reply?: JobReply<TestResult> | Error) => void;
}

export class WorkerProcess implements Worker {
  leftOpen: Worker['leftOpen'];
  readonly #child: ChildProcess;
  readonly #calls: WorkerCalls;
  readonly #spawnError: Promise<NodeJS.ErrnoException>;
  readonly #conversation: Conversation;
  readonly #files: WorkerFiles;
  readonly #memory: MemoryWatch;
  readonly #stdout: Output;
  readonly #stderr: Output;
  readonly #prepared: Promise<OwnNames>;
  readonly #exited: Promise<{death: Death; at: Date}>;
  readonly #history: Crash['earlierFiles'] = [];
  #openHandles: Array<{file: string; kind: string}> = [];
  #job: Current | undefined;
  #lastJob: JobSpec | undefined;
  #outputOffsets: [number, number] = [0, 0];
  #hang: Death['hang'];
  #reach: Reach | undefined;
  /** It has said that it is ending without a fault. */
  #exiting = false;
  #gone = false;
  #setsStatus = false;
  /** Set once the runner has begun to end it early. */
  #busyWhenKilled: boolean | undefined;

  constructor(
    private readonly setting: WorkerSetting,
    private readonly id: number,
    private readonly launch: Launch,
    markerFile: string | undefined,
  ) {
    this.#files = new WorkerFiles(setting.log, id, id === 1 ? markerFile : undefined);
    let calls: WorkerCalls;
    try {
      ({child: this.#child, calls} = takeSpare(launch) ?? forkWorker(launch));
      this.#spawnError = new Promise(resolve => this.#child.once('error', resolve));
    } catch (error) {
      this.#files.close(true);
      throw this.#cannotStart(messageOf(error));
    }
    this.#calls = calls;
    this.#memory = new MemoryWatch(this.#child.pid);
    this.#stdout = new Output(this.#pipe(1), process.stdout);
    this.#stderr = new Output(this.#pipe(2), process.stderr);
    this.#conversation = new Conversation(this.#child, setting, {
      news: news => this.#hear(news),
      spilled: line => this.#files.takeSpilled(line),
    });
    this.#pipe(FD.sentinel).on('error', () => undefined);
    this.#exited = this.#watchExit();
    const prepared = calls.prepare({
      jestCore: jestCore(),
      runId: setting.log.runId,
      workerId: id,
      markerFile: id === 1 ? markerFile : undefined,
      files: this.#files.paths,
      env: {...missedBySpare(), ...launch.env},
      mirror: setting.log.damaged,
      inBand: launch.inBand ? likeness() : undefined,
    });
    // How a testRunner other than circus tells of its tests in one of stock Jest's workers.
    prepared.UNSTABLE_onCustomMessage?.(message => {
      const [event, args] = (Array.isArray(message) ? message : []) as [CaseNews['event'], [string, object]];
      if (event === 'test-case-start' || event === 'test-case-result')
        this.#hear({type: 'case', event, id: '', payload: args[1]});
    });
    this.#prepared = prepared;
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
    this.#conversation.order({type: 'answer', answer});
  }

  async run(job: Job): Promise<Outcome> {
    if (this.pid === undefined) throw this.#cannotStart(describeSpawnError(await this.#spawnError));
    // Not a race against #exited: that would keep every job's result alive as long as the worker.
    const settled = deferred<Parameters<Current['settle']>[0]>();
    const current: Current = {
      ...job,
      since: new Date(),
      journalOffset: this.#files.journalSize,
      begun: false,
      awaitsTurn: false,
      settle: settled.resolve,
    };
    this.#job = current;
    const debugged = opensInspector(this.launch.execArgv);
    const stopWatching = watch({
      hangTimeout: job.project.recordsTests && !debugged ? job.project.options.hangTimeout : 0,
      waiting: () => current.awaitsTurn || job.waiting(),
      markerText: () => this.#files.markerText(),
      marker: () => this.#marker(),
      rootDir: this.setting.globalConfig.rootDir,
      whereabouts: () => whereabouts().askWhereabouts(this.#pipe(FD.sentinel)),
      call: () => lastRecord(this.#files.lastJob().records, 'call')?.call ?? undefined,
      onStuck: stuck => this.#files.append({type: 'stuck', ...stuck}),
      onHang: (hang, call) => {
        // Only now can the command be known as this worker's child.
        const command = call?.kind === 'command' ? orphans().newestChild(this.pid) : undefined;
        if (command) this.#files.append({type: 'child', pid: command.pid, started: command.started});
        if (this.#child.kill('SIGKILL')) this.#hang = hang;
      },
    });
    if (this.#gone) current.settle();
    else this.#send(current).catch((error: unknown) => current.settle(this.#cannotStart(messageOf(error))));
    const reply = await settled.promise;
    stopWatching();
    if (reply instanceof Error) throw reply;
    if (!reply) job.onDeath();
    const outcome = reply ? this.#replied(job.spec, reply) : await this.#died(job.spec);
    this.#job = undefined;
    return outcome;
  }

  async end({quiet}: {quiet: boolean}): Promise<Evidence | undefined> {
    if (!this.#lastJob) return this.kill().then(() => undefined);
    const {inBand} = this.launch;
    const {forceExit, openHandlesTimeout, workerGracefulExitTimeout = GRACE_MS} = this.setting.globalConfig;
    const lingers = this.#openHandles.length > 0;
    const now = lingers && (quiet || (forceExit && inBand));
    const patience = inBand ? openHandlesTimeout || 1000 : workerGracefulExitTimeout;
    this.#conversation.order({type: 'end', now});
    const forced = await this.#awaitExit(lingers ? patience : Math.max(SLOW_EXIT_MS, patience));
    if (forced && !now) this.leftOpen = this.#openHandles;

    const {signal, exitCode} = (await this.#exited).death;
    // A code past 255 is a Windows status.
    const orderly = this.#exiting && signal === null && (exitCode ?? 0) >>> 8 === 0;
    if (!orderly && !forced && !this.#reach) return this.#evidence();
    this.#stderr.dumps.release();
    if (orderly) this.#passOnStatus(exitCode);
    return void this.#files.close(true);
  }

  async stop(): Promise<void> {
    if (this.pid !== undefined && (this.#lastJob ?? this.#job?.begun)) {
      this.#busyWhenKilled ??= this.#job !== undefined;
      this.#conversation.order({type: 'end', now: true});
      await this.#awaitExit(GRACE_MS);
    }
    await this.kill();
  }

  async kill(): Promise<void> {
    if (this.pid === undefined) return this.#files.close(true);
    this.#busyWhenKilled ??= this.#job !== undefined;
    this.#child.kill('SIGKILL');
    await this.#exited;
    this.#stderr.dumps.release();
    this.#files.close(!this.#busyWhenKilled);
  }

  activity(): string | undefined {
    if (!this.#job) return undefined;
    const marker = this.#marker();
    return describeActivity(marker, Date.now() - Date.parse(marker.startedAt));
  }

  async #send(job: Current): Promise<void> {
    await Promise.all([this.#prepared, this.launch.inBand || this.#announce(job)]);
    if (this.#child.connected && reportsToDatadog())
      await passDatadogOptions(this.#calls, job.test.path, this.setting.globalConfig);
    this.#outputOffsets = [this.#stdout.total, this.#stderr.total];
    this.#conversation.orderJob(job.spec, job.test);
  }

  async #announce(job: Current): Promise<void> {
    job.awaitsTurn = true;
    await job.announce();
    job.awaitsTurn = false;
  }

  #hear(news: News<TestResult>): void {
    const job = this.#job;
    switch (news.type) {
      case 'reply':
        return job?.settle(news.reply);
      case 'unwritable':
        return warnUnwritable(news.problem);
      case 'reached':
        return void (this.#reach = news);
      case 'exiting':
        return void (this.#exiting = true);
      case 'begun':
        return job && this.#begin(job);
      default:
        return job?.onMessage(news);
    }
  }

  #begin(job: Current): void {
    job.begun = true;
    this.#files.forgetBefore(job.journalOffset);
    job.onMessage({type: 'begun'});
    if (!this.launch.inBand) return;
    Promise.all([this.#prepared, this.#announce(job)])
      .then(([own]) => this.#conversation.giveTurn(own, job.test))
      .catch((error: unknown) => job.settle(this.#cannotStart(messageOf(error))));
  }

  #replied(spec: JobSpec, reply: JobReply<TestResult>): Outcome {
    this.#stderr.dumps.release();
    this.#history.push({file: spec.file, memory: reply.memory, endedAt: new Date().toISOString()});
    this.#openHandles = reply.openHandles;
    this.#lastJob = spec;
    this.#passOnStatus(reply.exitCode);
    return {kind: 'replied', reply};
  }

  async #died(spec: JobSpec): Promise<Outcome> {
    const evidence = await this.#evidence();
    if (evidence.marker.job === spec.id) evidence.endedProcesses = await orphans().endOrphans(evidence);
    if (this.#reach) return {kind: 'reached', evidence, reach: this.#reach};
    return {kind: evidence.marker.job === spec.id ? 'died' : 'died-idle', evidence};
  }

  /** Jest sets a status for a log or a require after a file has ended. Only in-band is that the run's. */
  #passOnStatus(exitCode: number | null | undefined): void {
    if (!exitCode || !this.launch.inBand) return;
    process.exitCode = exitCode;
    // Told once all of its output is in. Under --forceExit, Jest overrides the status.
    if (this.#setsStatus || this.setting.globalConfig.forceExit) return;
    this.#setsStatus = true;
    void this.#exited.then(() => failRun(describeLateUse(this.#stderr.since(0).text)));
  }

  /** Sends SIGTERM after `patienceMs`, then SIGKILL. Resolves to whether it came to that. */
  async #awaitExit(patienceMs: number): Promise<boolean> {
    const ends = async (ms: number): Promise<boolean> => {
      // Exit hooks and profiles take their time.
      if (!(await within(ms, this.#exited)) && this.#exiting) await within(SLOW_EXIT_MS, this.#exited);
      return this.#child.exitCode !== null || this.#child.signalCode !== null;
    };
    if (await ends(patienceMs)) return false;
    this.#child.kill('SIGTERM');
    if (!(await ends(GRACE_MS))) this.#child.kill('SIGKILL');
    return true;
  }

  async #watchExit(): Promise<{death: Death; at: Date}> {
    const child = this.#child;
    const closed = [1, 2, FD.news].map(fd => new Promise(resolve => this.#pipe(fd).once('close', resolve)));
    const death = await new Promise<Death>(resolve =>
      child.once('exit', (exitCode, signal) => resolve({exitCode, signal})),
    );
    const at = new Date();
    this.#memory.stop();
    this.#stdout.finish();
    this.#stderr.finish();
    await within(DRAIN_MS, Promise.all(closed));
    // Ctrl+C reaches the whole process group: let the runner's own handler go first.
    if (death.signal === 'SIGINT' || death.signal === 'SIGTERM') await within(DRAIN_MS, deferred().promise);
    for (const stream of child.stdio) stream?.destroy();
    if (child.connected) child.disconnect();
    this.#gone = true;
    this.#job?.settle();
    return {death: {...death, hang: this.#hang}, at};
  }

  /** The marker, or the nearest truth when the worker wrote none or it cannot be read. */
  #marker(): Marker {
    const job = this.#job;
    const stored = this.#files.marker();
    const spec = job && (job.begun || !this.#lastJob) ? job.spec : this.#lastJob;
    if (stored && (stored.job === job?.spec.id || stored.job === spec?.id)) return stored;
    return markerWithoutTest({
      runId: this.setting.log.runId,
      file: spec?.file ?? null,
      project: spec?.project ?? '',
      job: spec?.id ?? null,
      phase: job?.begun ? 'unknown' : this.#lastJob ? 'idle' : 'startup',
      startedAt: (job?.since ?? new Date()).toISOString(),
      pid: this.pid ?? 0,
      workerId: this.id,
    });
  }

  async #evidence(): Promise<Evidence> {
    const {death, at} = await this.#exited;
    const marker = this.#marker();
    const {records, damaged} = this.#files.lastJob();
    const ours = records.every(record => record.type !== 'job' || record.job === marker.job);
    // kill() has closed the files, and left the marker to say what an interrupt cut off.
    const killed = this.#busyWhenKilled !== undefined;
    if (!killed && (damaged || !ours || marker.phase === 'unknown')) {
      this.setting.log.damaged = true;
      noticeOnce("a worker's marker or journal was damaged. The tests in doubt run again.");
    }
    if (!killed) this.#files.close(true);
    const from = (index: 0 | 1): number => Math.max(this.#outputOffsets[index], marker.written?.[index] ?? 0);
    const earlierFiles = marker.job === this.#lastJob?.id ? this.#history.slice(0, -1) : this.#history;
    return {
      marker,
      records: ours ? records : [],
      death: {...death, pid: marker.pid},
      lastMemory: this.#memory.lastBefore(at),
      at,
      earlierFiles,
      dump: this.#saveDump(marker.pid),
      stdout: this.#stdout.since(from(0)),
      stderr: this.#stderr.since(from(1)),
    };
  }

  /** Returns where it is, or prints it after all. */
  #saveDump(pid: number): string | undefined {
    const text = this.#stderr.dumps.take();
    const writers = heapReportPids(text ?? '');
    const isOwn = writers.length === 0 || writers.includes(pid);
    const path = text && isOwn ? this.setting.log.saveDump(text) : undefined;
    if (text && !path) process.stderr.write(text);
    return path;
  }

  #pipe(fd: number): Duplex & Readable {
    return this.#child.stdio[fd] as Duplex;
  }

  #cannotStart(why: string): UserError {
    return new UserError(`cannot start a worker with ${this.launch.execPath ?? process.execPath}: ${why}`);
  }
}

function describeSpawnError({code, message}: NodeJS.ErrnoException): string {
  if (code === 'EAGAIN') return 'the limit on processes has been reached (EAGAIN). See ulimit -u';
  return code === 'ENOENT' || code === 'EACCES' ? 'the program was not found or is not executable' : message;
}
