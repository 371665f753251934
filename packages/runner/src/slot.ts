import {totalmem} from 'node:os';
import type {Evidence} from '../../core/dist/blame';
import {UserError} from '../../core/dist/errors';
import type {Plan} from '../../core/dist/plan';
import {explainDeath} from '../../core/dist/cause';
import {lastLines} from '../../core/dist/text';
import type {FileRun} from './file-run';
import type {Launch} from './fork';
import type * as InProcessModule from './in-process';
import type {Project} from './project';
import type {Run} from './run';
import {Share, STARTUP_TRIES} from './share';
import type {Outcome, Worker} from './worker';
import {WorkerProcess} from './worker-process';

/** A place for one worker at a time. It keeps its id across their deaths. */
export class Slot {
  #worker: Worker | undefined;
  #launchKey = '';
  readonly #failedStarts = new Map<string, number>();
  /** The worker's last file. Its result waits until a death can no longer be its doing. */
  #held: FileRun | undefined;

  constructor(
    private readonly run: Run,
    private readonly id: number,
    private readonly count: number,
  ) {}

  async work(next: () => FileRun | undefined): Promise<void> {
    for (let file = next(); file && !this.run.stopped; file = next()) {
      await this.#runShare(file);
      // Stock Jest starts nothing after the failure that makes it bail.
      if (this.run.globalConfig.bail > 0 && file.hasFailures) this.#release();
      await this.run.reporting.drained;
    }
    await this.#retire({quiet: false});
  }

  activity(): string | undefined {
    return this.#worker?.activity();
  }

  async kill(): Promise<void> {
    await this.#worker?.kill();
  }

  async #runShare(file: FileRun): Promise<void> {
    const share = new Share(this.run, file);
    file.hold();
    while (share.next && !this.run.stopped) {
      const start = Date.now();
      const outcome = await this.#runJob(file, share, share.next);
      if (this.run.stopped) return;
      if (outcome.kind === 'died-idle') {
        this.#blameHeld(outcome.evidence);
        continue;
      }
      file.spans.push({workerId: this.id, start, end: Date.now(), died: outcome.kind === 'died'});
      const skippedTeardown = share.next.skipHooks.includes('teardown');
      share.take(outcome);
      if (outcome.kind === 'died') continue;
      this.#release();
      this.#held = file.hold();
      if (skippedTeardown) await this.#worker?.kill().then(() => (this.#worker = undefined));
      if (this.#isSpent(file.project, outcome.reply.memory.heap)) await this.#retire({quiet: true});
    }
    file.addShare(share);
    file.release();
  }

  async #runJob(file: FileRun, share: Share, plan: Plan): Promise<Outcome> {
    const worker = await this.#workerFor(file.project);
    const begin = (): void => {
      this.#release();
      file.announce();
    };
    const outcome = await worker.run({
      spec: share.specFor(plan),
      test: file.test,
      project: file.project,
      onMessage: message => (message.type === 'case' ? file.forward(message) : begin()),
    });
    if (outcome.kind !== 'died-idle') begin();
    if (outcome.kind !== 'replied') this.#worker = undefined;
    this.#checkStartup(outcome);
    return outcome;
  }

  async #workerFor(project: Project): Promise<Worker> {
    const {execPath, execArgv, markerFile, isolate} = project.options;
    const key = JSON.stringify([execPath, execArgv]);
    if (key !== this.#launchKey || isolate === 'file' || isolate === 'test')
      await this.#retire({quiet: true});
    this.#launchKey = key;
    if (this.#worker) return this.#worker;
    if (this.run.stopped) return new Promise(() => undefined);

    const env = {
      JEST_WORKER_ID: String(this.id),
      JEST_ABORT_WORKER_COUNT: String(this.count),
      JEST_ABORT_RUN_ID: this.run.store.runId,
    };
    if (project.inProcess) {
      const {InProcess} = require('./in-process') as typeof InProcessModule;
      return (this.#worker = new InProcess(this.run, env, project.options));
    }
    const launch: Launch = {execPath, execArgv, env};
    return (this.#worker = new WorkerProcess(this.run, this.id, launch, markerFile));
  }

  /** Workers that never get as far as a file are one problem, not one for each file. */
  #checkStartup(outcome: Outcome): void {
    const starting = outcome.kind === 'died' && outcome.evidence.marker.phase === 'startup';
    const failures = starting ? (this.#failedStarts.get(this.#launchKey) ?? 0) + 1 : -Infinity;
    this.#failedStarts.set(this.#launchKey, failures);
    if (!starting || failures < STARTUP_TRIES || this.run.stopped) return;
    const stderr = outcome.evidence.stderr?.text ?? '';
    const {cause, reason} = explainDeath(outcome.evidence.death, undefined, stderr);
    const how = cause.kind === 'exit' ? `It exited with code ${cause.exitCode}` : reason;
    throw new UserError(
      [
        `cannot start a worker (${STARTUP_TRIES} tries). ${how}. Check execPath, execArgv and NODE_OPTIONS.`,
        ...lastLines(stderr, 20),
      ].join('\n  '),
    );
  }

  #isSpent({options, inProcess}: Project, heapUsed: number): boolean {
    const limit = this.run.globalConfig.workerIdleMemoryLimit;
    if (inProcess) return false;
    if (options.isolate === 'file' || options.isolate === 'test') return true;
    return typeof limit === 'number' && heapUsed > (limit <= 1 ? totalmem() * limit : limit);
  }

  async #retire(options: {quiet: boolean}): Promise<void> {
    const evidence = this.run.stopped ? undefined : await this.#worker?.end(options);
    if (this.run.stopped) return;
    this.#worker = undefined;
    if (evidence) this.#blameHeld(evidence);
    this.#release();
  }

  #blameHeld(evidence: Evidence): void {
    this.#held?.addIdleCrash(evidence);
    this.#release();
  }

  #release(): void {
    const file = this.#held;
    this.#held = undefined;
    file?.release();
  }
}
