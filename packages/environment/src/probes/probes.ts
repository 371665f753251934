import {writeFileSync} from 'node:fs';
import {writeHeapSnapshot} from 'node:v8';
import type {JestEnvironment} from '@jest/environment';
import type {Finding, Handle, StateChange} from '#core/findings';
import type {JournalRecord, Origin} from '#core/formats';
import {type AddressUse, type JobReply, type JobSpec, SANDBOX_MARK} from '#core/protocol';
import {attempt} from '#core/system';
import {fullName} from '#core/text';
import {onExitCode} from '../internals/node/exit-code';
import {activeHandles} from '../internals/node/handles';
import {TimeoutLines} from '../tracing/timeout-lines';
import {framesFrom, type UserCode} from '../tracing/user-code';
import {Addresses} from './addresses';
import {ChangedState} from './changed-state';
import {now} from './clocks';
import {activeResources, Handles, type OpenHandle} from './handles';
import {catchLateErrors} from './late-errors';
import {LateUse} from './late-use';
import {LeftState} from './left-state';
import {type Running, Scene} from './scene';
import {type Step, Timeouts} from './timeouts';

/** From one worker. An interval can throw or log for ever. */
const MOST_LATE = 100;
const MOST_HANDLES = 200;
const CLOSING_TURNS = 10;
const nextTurn = setImmediate;

/** A heap snapshot knows only the name that a class has in the source. This is `SANDBOX_MARK`. */
class JestAbortSandboxMark {}

/**
 * All of a worker's probes. Each is installed by the first job that wants it, observes, and returns data. While tests run,
 * none holds a user's object, calls what a test can mock or formats a stack. e2e/like-stock/unseen.test.js checks that.
 */
export class Probes {
  /** An earlier file has left work in this worker. */
  hasEarlierWork = false;
  readonly #scene = new Scene();
  readonly #ownHandles = new WeakSet<object>();
  readonly #late = new Set<string>();
  /** By test id, until it is known that the test fails. */
  readonly #unconfirmed = new Map<string, Finding>();
  #handles: Handles | undefined;
  #lateUse: LateUse | undefined;
  #addresses: Addresses | undefined;
  #state: LeftState | undefined;
  #changes: ChangedState | undefined;
  #timeouts: Timeouts | undefined;
  #watcher: TimeoutLines | undefined;
  #watchedSince: number | undefined;
  #testsEnded = true;
  #catchesLateErrors = false;
  #resourcesAtFirst: number | undefined;

  constructor(
    private readonly record: (record: JournalRecord) => void,
    private readonly send: (
      message: {type: 'finding'; finding: Finding} | ({type: 'address'} & AddressUse),
    ) => void,
  ) {}

  get code(): UserCode {
    return this.#scene.code;
  }

  get recentLateRequire(): Handle | undefined {
    return this.#lateUse?.recentRequire;
  }

  /** Whatever is open now is the worker's own. */
  ignoreOpenHandles(): void {
    for (const handle of activeHandles()) this.#ownHandles.add(handle);
  }

  begin(job: JobSpec, running: Running): void {
    const scene = this.#scene;
    scene.begin(job, running);
    scene.code.rootDir = job.rootDir ?? '';
    this.#testsEnded = false;
    this.#unconfirmed.clear();
    this.#resourcesAtFirst ??= activeResources().length;
    if (this.#wants('timeout') || this.#wants('openHandle') || job.recordsInputs)
      this.#handles ??= new Handles(scene, this.#ownHandles);
    if (this.#wants('neighbour'))
      this.#addresses ??= new Addresses(use => this.send({type: 'address', ...use}));
    this.#addresses?.reset(this.#wants('neighbour'));
    if (this.#wants('lateError') && !this.#catchesLateErrors) {
      this.#catchesLateErrors = true;
      catchLateErrors(
        scene,
        () => this.#testsEnded,
        () => this.makerOfCallback(),
        this.#reportOnce,
      );
    }
    if (!this.#wants('changedState') && !this.#wants('memory')) return;
    if (!this.#state) attempt(() => (this.#state = new LeftState(scene.code)).compare());
    // Its proxies would show in the chain that `diagnose` prints for a leak.
    if (this.#state && this.#wants('changedState') && !job.heap)
      attempt(() => (this.#changes ??= new ChangedState(scene, this.#state as LeftState)).begin());
  }

  attach(
    environment: JestEnvironment,
    sourceMaps: Parameters<UserCode['use']>[0],
    runtime: object | undefined,
  ): void {
    const [scene, handles] = [this.#scene, this.#handles];
    const {code, job} = scene;
    code.use(sourceMaps);
    if (!job) return;
    if (handles && this.#wants('timeout')) this.#timeouts = new Timeouts(scene, handles, environment);
    if (handles && this.#wants('openHandle'))
      (this.#lateUse ??= new LateUse(scene, handles, this.#reportOnce)).attach(
        job.file,
        environment.global.console,
        runtime,
      );
    if (this.#wants('exitCode')) attempt(() => onExitCode(environment.global.process, this.#noteExitCode));
    this.#changes?.attach(environment.global, job.file);
    // On a built-in, which lives as long as the sandbox: Jest empties the global object at a file's end.
    if (job.heap?.mark)
      Object.defineProperty(environment.global.Function, Symbol.for(SANDBOX_MARK), {
        value: new JestAbortSandboxMark(),
      });
    this.#watcher = job.plan.timedOut && new TimeoutLines(code, job.plan.timedOut);
  }

  /** The file and its setupFilesAfterEnv are about to load, or have loaded. */
  setLoading(isLoading: boolean): void {
    if (isLoading && this.#wants('openHandle')) this.#handles?.onImport.start();
    else this.#handles?.onImport.loaded();
  }

  /** Lets go of the sandbox. */
  detach(): void {
    this.#testsEnded = true;
    this.#handles?.renew(-1);
    this.#scene.code.use();
    this.#timeouts = this.#watcher = undefined;
  }

  /** Call with the ids of what runs now. In the traced run of a timeout, that starts and stops the watching. */
  update(running: readonly string[]): void {
    const isOn = running.includes(this.#scene.job?.plan.timedOut?.key ?? '');
    if (isOn === (this.#watchedSince !== undefined)) return;
    if (this.#watchedSince !== undefined) this.record({type: 'watched', ms: now() - this.#watchedSince});
    attempt(() => (isOn ? this.#watcher?.start() : this.#watcher?.stop()));
    this.#watchedSince = isOn ? now() : undefined;
  }

  /** Circus is about to call a test's body or a hook. */
  startStep(node: object, timeout: number): void {
    this.#handles?.renew(timeout);
    this.#changes?.renew();
    this.#timeouts?.start(node, timeout);
  }

  /** `step` is given if it timed out. */
  endStep(node: object, step?: Step): void {
    const finding = attempt(() => this.#timeouts?.end(node, step));
    if (!finding) return;
    if (finding.key === this.#scene.job?.plan.timedOut?.key)
      Object.assign(
        finding,
        attempt(() => this.#watcher?.lines(finding.ms)),
      );
    if (finding.phase.endsWith('All')) this.#report(finding);
    else if (!this.#unconfirmed.has(finding.key)) this.#unconfirmed.set(finding.key, finding);
  }

  /** The test or hook with this id has failed these tests. With no id, the file has failed to load. */
  noteFailure(id: string | undefined, titlePaths: string[][], error: unknown): void {
    attempt(() => this.#changes?.noteFailure(id, titlePaths, error));
  }

  /** `fails` is false for a pass, and for a failure that `jest.retryTimes` will try again. */
  endTest(id: string, fails: boolean): void {
    const finding = this.#unconfirmed.get(id);
    if (finding && this.#unconfirmed.delete(id) && fails) this.#report(finding);
  }

  makerOfCallback(): Origin | undefined {
    const made = attempt(() => this.#handles?.makerOfCallback());
    return made && {file: made.file, test: made.test};
  }

  /**
   * Whether the file has left work running, if that is watched. The first "no" is final, since from then on any garbage
   * collection may queue an addon's finalizers, which Node counts as immediates. Jest's resolver is such an addon.
   */
  async hasWork({file, recordsInputs}: JobSpec): Promise<boolean | undefined> {
    // A socket that is closing needs a few turns of the event loop, and should not keep its file from being stored.
    for (let turns = recordsInputs ? CLOSING_TURNS : 0; ; turns--) {
      const hasWork = attempt(() => this.#handles?.hasWork(file));
      if (!hasWork || turns === 0) return hasWork;
      await new Promise(resolve => nextTurn(resolve));
    }
  }

  /** The job has ended. */
  end(
    {file, heap}: JobSpec,
    hasWork: boolean | undefined,
  ): Pick<JobReply<unknown>, 'openFiles' | 'leftWork'> {
    const hasMore = activeResources().length > (this.#resourcesAtFirst ?? 0);
    const [scene, handles] = [this.#scene, this.#handles];
    scene.running = undefined;
    this.#testsEnded = true;
    handles?.onImport.stop();
    this.#addresses?.reset(false);
    if (heap?.snapshot) {
      writeFileSync(`${heap.snapshot}.maps`, JSON.stringify([...scene.code.mapPaths]));
      writeHeapSnapshot(heap.snapshot);
    }
    for (const note of (this.#wants('changedState') && attempt(() => this.#changes?.notes())) || [])
      this.#report({
        kind: 'changedState',
        ...scene.placeOf(file),
        test: note.titlePath.length > 0 ? fullName(note.titlePath) : null,
        ...note,
      });
    attempt(() => this.#state?.compare(file));
    const files = attempt(() => handles?.files()) ?? (hasMore ? [file] : []);
    const leftWork = hasWork ?? hasMore;
    this.hasEarlierWork ||= leftWork;
    return {openFiles: files.map(open => scene.placeOf(open)), leftWork};
  }

  /** What keeps the process from exiting. Timers that fire within `ms` count only if `orShort` and nothing else does. */
  openHandles(ms: number, orShort: boolean): Finding[] {
    const holding = (past: number): OpenHandle[] => attempt(() => this.#handles?.holding(past)) ?? [];
    const lasting = holding(ms);
    return (lasting.length === 0 && orShort ? holding(-Infinity) : lasting)
      .slice(0, MOST_HANDLES)
      .map(handle => ({...handle, kind: 'openHandle', ...this.#scene.placeOf(handle.file)}));
  }

  sharedChanges(): StateChange[] {
    return attempt(() => this.#state?.shared()) ?? [];
  }

  #wants(kind: Finding['kind']): boolean {
    return this.#scene.job?.probes?.includes(kind) ?? false;
  }

  /** Not for the journal: only the runner knows whether it matters. */
  readonly #noteExitCode = (): void => {
    if (!process.exitCode) return;
    const moment = {...this.#scene.now(), frames: framesFrom(framesFrom, 30)};
    const finding = {...this.#scene.placeOf(moment.file), ...this.#scene.makerOf(moment)};
    this.send({type: 'finding', finding: {kind: 'exitCode', ...finding}});
  };

  readonly #reportOnce = (finding: Finding): void => {
    const key = JSON.stringify(finding);
    if (this.#late.has(key) || this.#late.size >= MOST_LATE) return;
    this.#late.add(key);
    this.#report(finding);
  };

  #report(finding: Finding): void {
    this.record({type: 'finding', finding});
    this.send({type: 'finding', finding});
  }
}
