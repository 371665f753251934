import type {TestResult} from '@jest/test-result';
import {type Death, type Evidence, heapReportPids, lastCall, markerWithoutTest} from '#core/causes';
import type {Finding} from '#core/findings';
import type {Crash, Marker} from '#core/formats';
import {describeActivity} from '#core/messages';
import {levelsOf} from '#core/options';
import {
  type Answer,
  FD,
  type JobReply,
  type JobSpec,
  type LiveMemory,
  type LiveValueUse,
  type OwnNames,
  type TestCaseEvent,
  type WorkerMessage,
} from '#core/protocol';
import {failRun, warnUnwritable} from '#core/run-folder';
import {deferred, opensInspector, within} from '#core/system';
import {messageOf, noticeOnce, UserError} from '#core/text';
import {ExitStatus} from '../health/exit-status';
import type {WorkerAddresses} from '../health/neighbours';
import {endOrphans, newestChild} from '../health/orphans';
import {requestStack} from '../health/stack-sample';
import {watch} from '../health/watchdog';
import {WorkerInputs} from '../inputs/consulted';
import {passDatadogOptions, reportsToDatadog} from '../internals/datadog';
import type {Launch} from '../internals/fork';
import {GRACE_MS, SLOW_EXIT_MS, WorkerChild} from './child';
import {Connection} from './connection';
import type {Ended, EndMode, Job, Outcome, Worker, WorkerSetting} from './contract';
import {bootFor} from './in-band';
import {missedBySpare} from './spare';
import {WorkerFiles} from './worker-files';

interface Current extends Job {
  since: Date;
  journalOffset: number;
  /** Jest's reporters are handling the file's start, which is no hang. */
  awaitsReporters: boolean;
  /** Called without a reply when the worker has died. */
  settle: (reply?: JobReply<TestResult> | Error) => void;
}

/** new → sent → running → idle → sent → … A death can come in any of them, and leaves the state as it was. */
type State =
  | {name: 'new'; job?: undefined; last?: undefined}
  /** It has been sent `job`, and has not sent `begun` yet. */
  | {name: 'sent'; job: Current; last?: LastJob}
  | {name: 'running'; job: Current; last?: LastJob}
  | {name: 'idle'; job?: undefined; last: LastJob};

interface LastJob {
  spec: JobSpec;
  hasOpenHandles: boolean;
  /** An open handle fails its file, so one that is only closing has to be given time. */
  isStrict: boolean;
}

/** Who killed the worker on purpose, if it did not crash. */
type KilledBy =
  | {by: 'watchdog'; hang: Death['hang']}
  | {by: 'itself'; use: LiveValueUse}
  | {by: 'runner'; duringJob: boolean};

/** Runs jobs in one child process, and gathers the evidence if it dies. */
export class WorkerProcess implements Worker {
  readonly #child: WorkerChild;
  readonly #connection: Connection;
  readonly #files: WorkerFiles;
  readonly #inputs: WorkerInputs;
  readonly #addresses: WorkerAddresses;
  readonly #status = new ExitStatus();
  readonly #prepared: Promise<OwnNames>;
  readonly #history: Crash['earlierFiles'] = [];
  #state: State = {name: 'new'};
  #killed: KilledBy | undefined;
  #outputOffsets: [number, number] = [0, 0];

  #openHandles: Finding[] = [];
  #onLiveMemory: ((live: LiveMemory) => void) | undefined;

  constructor(
    private readonly setting: WorkerSetting,
    private readonly id: number,
    private readonly launch: Launch,
    markerFile: string | undefined,
    private readonly onFinding: (finding: Finding) => void,
  ) {
    this.#inputs = new WorkerInputs(launch.env);
    this.#addresses = setting.neighbours.ofWorker();
    this.#files = new WorkerFiles(setting.log, id, id === 1 ? markerFile : undefined);
    try {
      this.#child = new WorkerChild(launch);
    } catch (error) {
      this.#files.close(true);
      throw this.#cannotStart(messageOf(error));
    }
    void this.#child.exited.then(() => (this.#addresses.exit(), this.#state.job?.settle()));
    this.#connection = new Connection(this.#child, setting, launch.mode, {
      message: message => this.#receive(message),
      record: line => this.#files.takePiped(line),
    });
    const prepared = this.#child.calls.prepare({
      boot: bootFor(launch.mode),
      runId: setting.log.runId,
      workerId: id,
      markerFile: id === 1 ? markerFile : undefined,
      files: this.#files.paths,
      env: {...missedBySpare(), ...launch.env},
      mirror: setting.log.damaged,
    });
    // A testRunner other than circus sends its test events this way, as in one of stock Jest's workers.
    prepared.UNSTABLE_onCustomMessage?.(message => {
      const [event, args] = (Array.isArray(message) ? message : []) as [
        TestCaseEvent['event'],
        [string, object],
      ];
      if (event === 'test-case-start' || event === 'test-case-result')
        this.#receive({type: 'case', event, id: '', payload: args[1]});
    });
    this.#prepared = prepared;
    // The first job reports this error, if a job comes.
    this.#prepared.catch(() => undefined);
  }

  get pid(): number | undefined {
    return this.#child.process.pid;
  }

  get started(): Promise<boolean> {
    if (this.pid === undefined) return Promise.resolve(false);
    return Promise.race([this.#prepared.then(() => true), this.#child.exited.then(() => false)]).catch(
      () => false,
    );
  }

  get rss(): number {
    return this.#child.memory.rss;
  }

  liveMemory(): Promise<LiveMemory | undefined> {
    const {promise, resolve} = deferred<LiveMemory>();
    this.#onLiveMemory = resolve;
    this.#connection.send({type: 'explain-leak'});
    return within(SLOW_EXIT_MS, Promise.race([promise, this.#child.exited.then(() => undefined)]));
  }

  answer(answer: Answer): void {
    this.#connection.send({type: 'answer', answer});
  }

  async run(job: Job): Promise<Outcome> {
    if (this.pid === undefined) throw this.#cannotStart(await this.#child.spawnError);
    // Not a race against the exit: that would keep every job's result alive as long as the worker.
    const {promise, resolve: settle} = deferred<Parameters<Current['settle']>[0]>();
    const journalOffset = this.#files.journalSize;
    const current: Current = {...job, since: new Date(), journalOffset, awaitsReporters: false, settle};
    this.#state = {name: 'sent', job: current, last: this.#state.last};
    const stopWatching = this.#watchForHang(current);
    if (this.#child.state === 'gone') current.settle();
    else this.#send(current).catch((error: unknown) => settle(this.#cannotStart(messageOf(error))));
    const reply = await promise;
    stopWatching();
    if (reply instanceof Error) throw reply;
    return reply ? this.#replied(job, reply) : this.#died(job);
  }

  async end(how: EndMode): Promise<Ended> {
    const {name, job, last} = this.#state;
    if (last && (how === 'finish' || how === 'replace')) return this.#letExit(how, last);
    if (this.#killed?.by !== 'runner') this.#killed = {by: 'runner', duringJob: job !== undefined};
    const {duringJob} = this.#killed;
    if (how === 'stop' && (last || name === 'running')) {
      this.#connection.send({type: 'end', now: true});
      await this.#child.awaitExit(GRACE_MS);
    }
    if (this.pid !== undefined) {
      this.#child.process.kill('SIGKILL');
      await this.#child.exited;
    }
    this.#child.stderr.dumps.release();
    this.#explainStatus();
    // The marker stays, to say what was cut off.
    this.#files.close(!duringJob || this.pid === undefined);
    return {};
  }

  activity(): string | undefined {
    const marker = this.#state.job && this.#marker();
    return marker && describeActivity(marker, Date.now() - Date.parse(marker.startedAt));
  }

  async #letExit(how: 'finish' | 'replace', {hasOpenHandles: lingers, isStrict}: LastJob): Promise<Ended> {
    const inBand = this.launch.mode === 'in-band-worker';
    const {forceExit, openHandlesTimeout, workerGracefulExitTimeout = GRACE_MS} = this.setting.globalConfig;
    const now = lingers && !isStrict && (how === 'replace' || (forceExit && inBand));
    const patience = inBand ? openHandlesTimeout || 1000 : workerGracefulExitTimeout;
    this.#connection.send({type: 'end', now, patienceMs: patience});
    const forced = await this.#child.awaitExit(lingers ? patience : Math.max(SLOW_EXIT_MS, patience));

    const {death, announced} = await this.#child.exited;
    // A code past 255 is a Windows status.
    const orderly = announced && death.signal === null && (death.exitCode ?? 0) >>> 8 === 0;
    if (!orderly && !forced && this.#killed?.by !== 'itself') return {evidence: await this.#evidence()};
    this.#child.stderr.dumps.release();
    if (orderly) this.#passOnStatus(death.exitCode);
    this.#explainStatus();
    this.#files.close(true);
    return {forced: forced && !now, openHandles: forced || now ? this.#openHandles : []};
  }

  #watchForHang(job: Current): () => void {
    const {recordsTests, options} = job.project;
    return watch({
      hangTimeout: recordsTests && !opensInspector(this.launch.execArgv) ? options.hangTimeout : 0,
      waiting: () => job.awaitsReporters || job.waiting(),
      watchMode: this.setting.log.watching,
      markerText: () => this.#files.markerText(),
      marker: () => this.#marker(),
      rootDir: this.setting.globalConfig.rootDir,
      sampleStack: () => requestStack(this.#child.pipe(FD.monitor)),
      call: () => lastCall(this.#files.lastJob().records),
      onStuck: stuck => this.#files.append({type: 'stuck', ...stuck}),
      onHang: (hang, call) => {
        // Only now can the command be known as this worker's child.
        const command = call?.kind === 'command' ? newestChild(this.pid) : undefined;
        if (command) this.#files.append({type: 'child', pid: command.pid, started: command.started});
        if (this.#child.process.kill('SIGKILL')) this.#killed ??= {by: 'watchdog', hang};
      },
    });
  }

  async #send(job: Current): Promise<void> {
    const {calls, stdout, stderr, process: child} = this.#child;
    await Promise.all([this.#prepared, this.launch.mode === 'parallel-worker' && announce(job)]);
    if (child.connected && reportsToDatadog())
      await passDatadogOptions(calls, job.test.path, this.setting.globalConfig);
    this.#outputOffsets = [stdout.total, stderr.total];
    this.#connection.sendJob(job.spec, job.test);
  }

  #receive(message: WorkerMessage<TestResult>): void {
    const {job} = this.#state;
    switch (message.type) {
      case 'reply':
        return job?.settle(message.reply);
      case 'unwritable':
        return warnUnwritable(message.problem);
      case 'needs-main-process':
        return void (this.#killed ??= {by: 'itself', use: message});
      case 'finding':
        this.#status.note(message.finding);
        return message.finding.kind === 'exitCode' ? undefined : this.onFinding(message.finding);
      case 'address':
        return this.#addresses.take(message, job?.spec);
      case 'open-handles':
        return void (this.#openHandles = message.findings);
      case 'live-memory':
        return this.#onLiveMemory?.(message);
      case 'exiting':
        return void (this.#child.state = 'exiting');
      case 'begun':
        return job && this.#begin(job);
      default:
        return job?.onMessage(message);
    }
  }

  #begin(job: Current): void {
    this.#state = {name: 'running', job, last: this.#state.last};
    this.#files.forgetBefore(job.journalOffset);
    job.onMessage({type: 'begun'});
    if (this.launch.mode === 'parallel-worker') return;
    Promise.all([this.#prepared, announce(job)])
      .then(([own]) => this.#connection.letJobRun(own, job.test))
      .catch((error: unknown) => job.settle(this.#cannotStart(messageOf(error))));
  }

  #replied({spec, project}: Job, reply: JobReply<TestResult>): Outcome {
    this.#child.stderr.dumps.release();
    this.#addresses.endJob();
    this.#history.push({file: spec.file, memory: reply.memory, endedAt: new Date().toISOString()});
    this.#state = {
      name: 'idle',
      last: {
        spec,
        hasOpenHandles: reply.openFiles.length > 0,
        isStrict: levelsOf(project.options).openHandle === 'fail',
      },
    };
    if (spec.plan.purpose !== 'timeout') this.#passOnStatus(reply.exitCode);
    const {inputs, ...rest} = reply;
    return {kind: 'replied', reply: rest, consulted: inputs && this.#inputs.take(inputs, reply.exitCode)};
  }

  async #died({spec}: Job): Promise<Outcome> {
    const evidence = await this.#evidence();
    const inJob = evidence.marker.job === spec.id;
    if (inJob) evidence.endedProcesses = await endOrphans(evidence);
    if (this.#killed?.by === 'itself') return {kind: 'needs-main-process', evidence, use: this.#killed.use};
    return {kind: inJob ? 'died' : 'died-idle', evidence};
  }

  #passOnStatus(exitCode: number | null | undefined): void {
    if (this.launch.mode === 'in-band-worker') this.#status.passOn(exitCode);
  }

  /** Call once all of its output is in. Under --forceExit, Jest overrides the status. */
  #explainStatus(): void {
    const reason = this.#status.reason(() => this.#child.stderr.since(0).text);
    if (reason && !this.setting.globalConfig.forceExit) failRun(reason, {namesStatus: true});
  }

  /** The marker, or the best substitute when the worker wrote none or it cannot be read. */
  #marker(stored: Marker | undefined = this.#files.marker()): Marker {
    const {name, job, last} = this.#state;
    const spec = name === 'running' ? job.spec : (last ?? job)?.spec;
    if (stored && (stored.job === job?.spec.id || stored.job === spec?.id)) return stored;
    return markerWithoutTest({
      runId: this.setting.log.runId,
      file: spec?.file ?? null,
      project: spec?.project ?? '',
      job: spec?.id ?? null,
      phase: name === 'running' ? 'unknown' : last ? 'idle' : 'startup',
      startedAt: (job?.since ?? new Date()).toISOString(),
      pid: this.pid ?? 0,
      workerId: this.id,
    });
  }

  async #evidence(): Promise<Evidence> {
    const {exited, memory, stdout, stderr} = this.#child;
    const {death, at} = await exited;
    const stored = this.#files.marker();
    const marker = this.#marker(stored);
    const {records, damaged} = this.#files.lastJob();
    const ours = records.every(record => record.type !== 'job' || record.job === marker.job);
    // If the runner killed it, the files have been closed.
    if (this.#killed?.by !== 'runner') {
      if (damaged || !ours || (marker !== stored && marker.phase === 'unknown')) {
        this.setting.log.damaged = true;
        noticeOnce("a worker's marker or journal was damaged. The tests in doubt run again.");
      }
      this.#files.close(true);
    }
    const from = (index: 0 | 1): number => Math.max(this.#outputOffsets[index], marker.written?.[index] ?? 0);
    return {
      marker,
      records: ours ? records : [],
      death: {
        ...death,
        pid: marker.pid,
        hang: this.#killed?.by === 'watchdog' ? this.#killed.hang : undefined,
      },
      lastMemory: memory.lastBefore(at),
      at,
      earlierFiles: marker.job === this.#state.last?.spec.id ? this.#history.slice(0, -1) : this.#history,
      dump: this.#saveDump(marker.pid),
      stdout: stdout.since(from(0)),
      stderr: stderr.since(from(1)),
    };
  }

  /** Saves what Node printed as it died and returns the path. Prints it if it is a child's, or cannot be saved. */
  #saveDump(pid: number): string | undefined {
    const text = this.#child.stderr.dumps.take();
    const writers = heapReportPids(text ?? '');
    const isOwn = writers.length === 0 || writers.includes(pid);
    const path = text && isOwn ? this.setting.log.saveDump(text) : undefined;
    if (text && !path) process.stderr.write(text);
    return path;
  }

  #cannotStart(why: string): UserError {
    return new UserError(`cannot start a worker with ${this.launch.execPath ?? process.execPath}: ${why}`);
  }
}

async function announce(job: Current): Promise<void> {
  job.awaitsReporters = true;
  await job.announce();
  job.awaitsReporters = false;
}
