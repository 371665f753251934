import {totalmem} from 'node:os';
import {type Evidence, lastRecord} from '../../core/dist/blame';
import {explainDeath} from '../../core/dist/cause';
import {UserError} from '../../core/dist/errors';
import type {WorkerInfo} from '../../core/dist/plugin-types';
import {lastLines} from '../../core/dist/text';
import type {Launch} from './fork';
import type * as InProcessModule from './in-process';
import type {JobReply} from '../../core/dist/protocol';
import {HeapHistory} from './leaks';
import type {Project} from './project';
import type {Run} from './run';
import {STARTUP_TRIES} from './share';
import {isPlain, keepSpare} from './spare';
import type {Outcome, Worker} from './worker';
import {WorkerProcess} from './worker-process';

const launchKey = ({options, inProcess}: Project): string =>
  JSON.stringify([options.execPath, options.execArgv, inProcess]);

const isIsolated = ({options, inProcess}: Project): boolean =>
  !inProcess && (options.isolate === 'file' || options.isolate === 'test');

const packagedTransformers = ({config}: Project): string[] =>
  config.transform
    .map(([, path]) => path)
    .filter(path => /[\\/](?:babel-jest|ts-jest|@swc[\\/]jest)[\\/].*\.js$/.test(path));

/** Starts and ends the workers of one slot. */
export class Lifecycle {
  #worker: Worker | undefined;
  #starting: Promise<void> | undefined;
  #key = '';
  #announced = false;
  #deaths = 0;
  #heap = new HeapHistory();
  readonly #failedStarts = new Map<string, number>();

  constructor(
    private readonly run: Run,
    private readonly info: WorkerInfo,
    /** Told of a worker's end between jobs, with the evidence if it crashed. */
    private readonly onRetired: (evidence: Evidence | undefined) => Promise<void>,
  ) {}

  activity(): string | undefined {
    return this.#worker?.activity();
  }

  /** Starts a worker ahead of its first job. */
  warm(project: Project): void {
    if (this.#worker || this.#starting) return;
    this.#starting = this.#start(project).catch((error: unknown) => this.run.fail(error));
  }

  async workerFor(project: Project): Promise<Worker> {
    await this.#starting;
    this.#starting = undefined;

    if (this.#worker && (launchKey(project) !== this.#key || (this.#announced && isIsolated(project))))
      await this.retire({quiet: true});
    if (!this.#worker) await this.#start(project);
    const worker = this.#worker;
    // Whoever stopped the run also ends it.
    if (!worker || this.run.stopped) return new Promise(() => undefined);
    if (!this.#announced && this.run.plugins.has('workerReady') && (await worker.started))
      await this.run.plugins.notify('workerReady', {...this.info, pid: worker.pid ?? 0});
    this.#announced = true;
    return worker;
  }

  /** Takes note of how a job ended. */
  async after(outcome: Outcome): Promise<void> {
    if (outcome.kind !== 'replied') {
      this.#deaths++;
      await this.#down(outcome.kind === 'reached' ? undefined : outcome.evidence);
    }
    this.#checkStartup(outcome);
  }

  /** Whether the worker has to go after this job. */
  isSpent(project: Project, file: string, reply: JobReply<unknown>): boolean {
    const limit = this.run.globalConfig.workerIdleMemoryLimit;
    if (project.inProcess) return false;
    if (isIsolated(project)) return true;
    if (typeof limit === 'number') return reply.memory.heap > (limit <= 1 ? totalmem() * limit : limit);
    const leak = this.#heap.add(file, reply);
    if (leak) this.run.leaks.push(leak);
    return leak !== undefined;
  }

  async retire(options: {quiet: boolean}): Promise<void> {
    await this.#starting;
    const evidence = this.run.stopped ? undefined : await this.#worker?.end(options);
    if (this.run.stopped) return;
    await this.#down(evidence);
    await this.onRetired(evidence);
  }

  async stop(): Promise<void> {
    await this.#worker?.stop();
    await this.#down(undefined);
  }

  async kill(): Promise<void> {
    await this.#worker?.kill();
    await this.#down(undefined);
  }

  async #start(project: Project): Promise<void> {
    const {id, count, runId} = this.info;
    const {execPath, execArgv, markerFile} = project.options;
    const added = await this.run.plugins.configureWorker({...this.info, project: project.name});
    if (this.run.stopped) return;
    const own = {
      JEST_WORKER_ID: String(id),
      JEST_ABORT_WORKER_COUNT: String(count),
      JEST_ABORT_RUN_ID: runId,
    };
    const launch: Launch = {
      inBand: this.run.inBand,
      execPath,
      execArgv: [...execArgv, ...added.flatMap(answer => answer.execArgv ?? [])],
      env: Object.assign({}, ...added.map(answer => answer.env), own) as NodeJS.ProcessEnv,
    };
    this.#key = launchKey(project);
    this.#announced = false;
    this.#heap = new HeapHistory();
    this.#worker = project.inProcess
      ? new (require('./in-process') as typeof InProcessModule).InProcess(
          this.run,
          launch.env,
          project.options,
        )
      : new WorkerProcess(this.run, id, launch, markerFile);
    // Where workers come and go, the next one starts while this one works.
    const shortLived = this.#deaths > 0 || isIsolated(project);
    if (!project.inProcess && shortLived && isPlain(launch))
      keepSpare(launch.inBand, () => packagedTransformers(project));
  }

  async #down(evidence: Evidence | undefined): Promise<void> {
    const pid = this.#worker?.pid;
    this.#worker = undefined;
    if (pid === undefined || !this.#announced || !this.run.plugins.has('workerDown')) return;
    const fatal = evidence && lastRecord(evidence.records, 'fatal');
    const cause =
      evidence && !this.run.stopped
        ? explainDeath(evidence.death, fatal, evidence.stderr?.text ?? '').cause
        : null;
    await this.run.plugins.notify('workerDown', {...this.info, pid, cause});
  }

  /** Workers that never get as far as a file are one problem, not one for each file. */
  #checkStartup(outcome: Outcome): void {
    const starting = outcome.kind === 'died' && outcome.evidence.marker.phase === 'startup';
    const failures = starting ? (this.#failedStarts.get(this.#key) ?? 0) + 1 : -Infinity;
    this.#failedStarts.set(this.#key, failures);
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
}
