import {setImmediate as nextTurn} from 'node:timers/promises';
import {type Evidence, explainDeath, lastRecord} from '#core/causes';
import type {Finding} from '#core/findings';
import {levelsOf} from '#core/options';
import type {JobReply, WorkerInfo} from '#core/protocol';
import {idleLimitOf, lazy} from '#core/system';
import {lastLines, UserError} from '#core/text';
import type {Project} from '../config/project';
import {HeapHistory} from '../health/leaks';
import type {MemoryGuard} from '../health/memory-guard';
import type {Launch} from '../internals/fork';
import type {Plugins} from '../plugins/plugins';
import type {RunControl} from '../run-state/control';
import type {Interrupts} from '../run-state/interrupts';
import {type EndMode, type Outcome, STARTUP_TRIES, type Worker, type WorkerSetting} from './contract';
import {isPlain, keepSpare} from './spare';
import {WorkerProcess} from './worker-process';

/** One crashing test and its retry make two deaths. Only after more is a spare kept for the next one. */
const MANY_DEATHS = 2;

const launchKey = ({options, mode}: Project): string =>
  JSON.stringify([options.execPath, options.execArgv, options.speedUps, mode]);

const isIsolated = ({options, mode}: Project): boolean =>
  mode !== 'main-process' && (options.isolate === 'file' || options.isolate === 'test');

/** The transformers to preload. Not @swc/jest, nor any where inputs are recorded: the worker would not see them load. */
const packagedTransformers = ({config, options}: Project): string[] =>
  (options.resultCache || options.continueFrom ? [] : config.transform)
    .map(([, path]) => path)
    .filter(path => /[\\/](?:babel-jest|ts-jest)[\\/].*\.js$/.test(path));

const mainProcess = lazy(() => require('./main-process') as typeof import('./main-process'));

export interface KeeperParts {
  setting: WorkerSetting;
  control: RunControl;
  plugins: Plugins;
  interrupts: Interrupts;
  /** Its workers run one job each, beside a slot's own. */
  isSide: boolean;
  guard?: MemoryGuard;
}

/** Starts and ends the workers of one slot. */
export class WorkerKeeper {
  /** One of its workers did not exit by itself. */
  forcedExit = false;

  onFinding: ((finding: Finding) => void) | undefined;
  /** Called when a worker ends between jobs, with the evidence if it crashed. */
  onEnded: ((evidence: Evidence | undefined) => Promise<void>) | undefined;
  #worker: Worker | undefined;
  #starting: Promise<void> | undefined;
  #launch: Launch | undefined;
  #key = '';
  #announced = false;
  #deaths = 0;
  readonly #heap = new HeapHistory();
  readonly #failedStarts = new Map<string, number>();
  /** The launches of which a worker has reached a file. */
  readonly #haveStarted = new Set<string>();

  constructor(
    private readonly parts: KeeperParts,
    private readonly info: WorkerInfo,
  ) {}

  get rss(): number {
    return this.#worker?.rss ?? 0;
  }

  /** The slot will take no further file. */
  close(): void {
    this.parts.guard?.close(this.info.id);
  }

  activity(): string | undefined {
    return this.#worker?.activity();
  }

  /** Starts a worker ahead of its first job. */
  warm(project: Project): void {
    if (this.#worker || this.#starting) return;
    // A turn later, so that a spare goes to a slot that has its job already.
    this.#starting = nextTurn()
      .then(() => this.#start(project))
      .catch((error: unknown) => this.parts.control.fail(error));
  }

  async workerFor(project: Project): Promise<Worker> {
    await this.#starting;
    this.#starting = undefined;

    if (this.#worker && (launchKey(project) !== this.#key || (this.#announced && isIsolated(project))))
      await this.end('replace');
    if (!this.#worker) await this.#start(project);
    const worker = this.#worker;
    // Never resolves: the code that stopped the run also cleans it up.
    if (!worker || this.parts.control.stopped) return new Promise(() => undefined);
    if (!this.#announced && this.parts.plugins.has('workerReady') && (await worker.started))
      await this.parts.plugins.notify('workerReady', {...this.info, pid: worker.pid ?? 0});
    this.#announced = true;
    return worker;
  }

  /** For a worker that will not last: the next one starts now. */
  prepareSuccessor(project: Project): void {
    if (this.#launch && isPlain(this.#launch) && !this.parts.control.stopped)
      keepSpare(this.#launch.mode, () => packagedTransformers(project));
  }

  /** Takes note of how a job ended. */
  async after(outcome: Outcome): Promise<void> {
    if (outcome.kind !== 'replied') {
      this.#deaths++;
      await this.#down(outcome.kind === 'needs-main-process' ? undefined : outcome.evidence);
    }
    this.#checkStartup(outcome);
  }

  /** Replaces the worker if it must not run another file. `idle` means that the slot is to stay empty. */
  async afterFile(project: Project, file: string, reply: JobReply<unknown>): Promise<'idle' | undefined> {
    const {guard, setting} = this.parts;
    if (project.mode === 'main-process' || !this.#worker) return undefined;
    const idleLimit = idleLimitOf(setting.globalConfig);
    const leak = this.#heap.add(file, reply, idleLimit);
    const crowding = guard?.afterFile(this.info.id, {file, bytes: reply.memory.rss});
    const isSpent = isIsolated(project) || reply.memory.heap > idleLimit;
    // A worker that is replaced anyway is no news.
    const nearLimit = guard && crowding && (crowding === 'idle' || (!leak && !isSpent));
    const live =
      (leak || nearLimit) && levelsOf(project.options).memory !== 'off'
        ? await this.#worker.liveMemory()
        : undefined;
    const found = {
      kind: 'memory' as const,
      file,
      project: project.name,
      test: null,
      shared: live?.shared ?? [],
    };
    if (leak) this.onFinding?.({...found, ...leak});
    if (nearLimit) {
      this.onFinding?.({
        ...found,
        near: 'memoryLimit',
        limit: guard.limit,
        slotLeftIdle: crowding === 'idle',
        kept: this.#heap.retainedOf(live?.bytes, guard.limit / this.info.count),
      });
    }
    if (isSpent || leak || nearLimit) await this.end('replace');
    return crowding === 'idle' ? 'idle' : undefined;
  }

  async end(how: EndMode): Promise<void> {
    const {control} = this.parts;
    const isGentle = how === 'finish' || how === 'replace';
    if (isGentle) await this.#starting;
    const {
      evidence,
      forced = false,
      openHandles = [],
    } = isGentle && control.stopped ? {} : ((await this.#worker?.end(how)) ?? {});
    // Whoever stopped the run also ends the worker.
    if (isGentle && control.stopped) return;
    this.forcedExit ||= forced;
    for (const finding of openHandles) this.onFinding?.(finding);
    await this.#down(evidence);
    if (isGentle) await this.onEnded?.(evidence);
  }

  async #start(project: Project): Promise<void> {
    const {id, count, runId} = this.info;
    const {execPath, execArgv, markerFile} = project.options;
    const added = await this.parts.plugins.configureWorker({...this.info, project: project.name});
    if (this.parts.control.stopped) return;
    const own = {
      JEST_WORKER_ID: String(id),
      JEST_ABORT_WORKER_COUNT: String(count),
      JEST_ABORT_RUN_ID: runId,
    };
    const env = Object.assign({}, ...added.map(answer => answer.env), own) as NodeJS.ProcessEnv;
    const {mode, speedUps} = project;
    const flags = [...execArgv, ...added.flatMap(answer => answer.execArgv ?? [])];
    this.#launch = mode === 'main-process' ? undefined : {mode, speedUps, execPath, execArgv: flags, env};
    this.#key = launchKey(project);
    this.#announced = false;
    this.#heap.reset();

    this.#worker = this.#launch
      ? new WorkerProcess(
          this.parts.setting,
          id,
          this.#launch,
          this.parts.isSide ? undefined : markerFile,
          finding => this.onFinding?.(finding),
        )
      : new (mainProcess().MainProcessWorker)(
          this.parts.setting,
          this.parts.interrupts,
          env,
          project.options,
        );
    if (this.#deaths > MANY_DEATHS || isIsolated(project)) this.prepareSuccessor(project);
  }

  async #down(evidence: Evidence | undefined): Promise<void> {
    const pid = this.#worker?.pid;
    this.#worker = undefined;
    this.parts.guard?.reset(this.info.id);
    if (pid === undefined || !this.#announced || !this.parts.plugins.has('workerDown')) return;
    const fatal = evidence && lastRecord(evidence.records, 'fatal');
    const cause =
      evidence && !this.parts.control.stopped
        ? explainDeath(evidence.death, fatal, evidence.stderr?.text ?? '').cause
        : null;
    await this.parts.plugins.notify('workerDown', {...this.info, pid, cause});
  }

  /** Workers that never get as far as a file are one problem, not one for each file. */
  #checkStartup(outcome: Outcome): void {
    if (outcome.kind !== 'died' || outcome.evidence.marker.phase !== 'startup')
      return void this.#haveStarted.add(this.#key);
    const failures = (this.#failedStarts.get(this.#key) ?? 0) + 1;
    this.#failedStarts.set(this.#key, failures);
    if (this.#haveStarted.has(this.#key) || failures < STARTUP_TRIES || this.parts.control.stopped) return;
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
