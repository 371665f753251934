import {writeFileSync} from 'node:fs';
import {writeHeapSnapshot} from 'node:v8';
import type {JestEnvironment} from '@jest/environment';
import type {TestResult} from '@jest/test-result';
import type {Finding, JournalRecord, Origin, StateChange} from '#core/formats';
import {type JobReply, type JobSpec, SANDBOX_MARK} from '#core/protocol';
import {attempt} from '#core/system';
import {stackOf} from '#core/text';
import {fullName} from '#core/verdicts';
import {onLateLog} from '../internals/console-buffer';
import {Awaits} from '../tracing/awaits';
import {HotLines} from '../tracing/hot-lines';
import {currentFile, currentOwner} from '../tracing/owners';
import {framesFrom, type UserCode} from '../tracing/user-code';
import {ChangedState} from './changed-state';
import {openClocks} from './clocks';
import {Handles} from './handles';
import {catchLateErrors} from './late-errors';
import {type Running, Scene} from './scene';
import {type Step, Timeouts} from './timeouts';

/** From one worker. An interval can throw or log for ever. */
const MOST_LATE = 100;
const MOST_HANDLES = 200;

/** A heap snapshot knows only the name that a class has in the source. This is `SANDBOX_MARK`. */
class JestAbortSandboxMark {}

/** All of a worker's probes. Each observes and returns data, and none may ever fail a test. */
export class Probes {
  /** An earlier file has left work in this worker. */
  hasEarlierWork = false;
  readonly #scene = new Scene();
  readonly #handles = new Handles(this.#scene);
  readonly #state = new ChangedState(this.#scene.code);
  readonly #late = new Set<string>();
  /** By test id, until it is known that the test fails. */
  readonly #unconfirmed = new Map<string, Finding>();
  #timeouts: Timeouts | undefined;
  #watcher: Awaits | HotLines | undefined;
  #watchedSince: number | undefined;
  #testsEnded = true;
  #isFirstJob = true;

  constructor(
    private readonly record: (record: JournalRecord) => void,
    private readonly send: (finding: Finding) => void,
  ) {
    openClocks();
    catchLateErrors(this.#scene, () => this.#testsEnded, this.#reportOnce);
  }

  /** Whatever is open now is the worker's own. */
  ignoreOpenHandles(): void {
    this.#handles.ignoreOpen();
  }

  begin(job: JobSpec, running: Running): void {
    this.#scene.begin(job, running);
    this.#scene.code.rootDir = job.rootDir ?? '';
    this.#testsEnded = false;
    this.#unconfirmed.clear();
    if (this.#isFirstJob) attempt(() => this.#state.compare());
    this.#isFirstJob = false;
  }

  attach(environment: JestEnvironment, sourceMaps: Parameters<UserCode['use']>[0]): void {
    const {code, job} = this.#scene;
    code.use(sourceMaps);
    if (this.#wants('timeout')) this.#timeouts = new Timeouts(this.#scene, this.#handles, environment);
    if (this.#wants('openHandle') && job) this.#watchLateLogs(environment.global.console, job.file);
    // On a built-in, which lives as long as the sandbox: Jest empties the global object at a file's end.
    if (job?.heap?.mark)
      Object.defineProperty(environment.global.Function, Symbol.for(SANDBOX_MARK), {
        value: new JestAbortSandboxMark(),
      });
    const {key, watch} = job?.plan.timedOut ?? {};
    this.#watcher =
      key === undefined ? undefined : watch === 'cpu' ? new HotLines(code) : new Awaits(code, key);
  }

  /** Lets go of the sandbox. */
  detach(): void {
    this.#testsEnded = true;
    this.#handles.release();
    this.#scene.code.use();
    this.#timeouts = this.#watcher = undefined;
  }

  /** Call with the ids of what runs now. In the traced try of a timeout, that starts and stops the watching. */
  update(running: readonly string[]): void {
    const isOn = running.includes(this.#scene.job?.plan.timedOut?.key ?? '');
    if (isOn === (this.#watchedSince !== undefined)) return;
    if (this.#watchedSince !== undefined)
      this.record({type: 'watched', ms: performance.now() - this.#watchedSince});
    attempt(() => (isOn ? this.#watcher?.start() : this.#watcher?.stop()));
    this.#watchedSince = isOn ? performance.now() : undefined;
  }

  /** Circus is about to call a test's body or a hook. */
  startStep(node: object, timeout: number): void {
    this.#handles.renew(timeout);
    this.#timeouts?.start(node, timeout);
  }

  /** `step` is given if it timed out. */
  endStep(node: object, step?: Step): void {
    const finding = attempt(() => this.#timeouts?.end(node, step));
    if (!finding) return;
    if (finding.key === this.#scene.job?.plan.timedOut?.key)
      finding.lines = attempt(() => this.#watcher?.lines());
    if (finding.phase.endsWith('All')) this.#report(finding);
    else if (!this.#unconfirmed.has(finding.key)) this.#unconfirmed.set(finding.key, finding);
  }

  /** `fails` is false for a pass, and for a failure that `jest.retryTimes` will try again. */
  endTest(id: string, fails: boolean): void {
    const finding = this.#unconfirmed.get(id);
    if (finding && this.#unconfirmed.delete(id) && fails) this.#report(finding);
  }

  makerOfCallback(): Origin | undefined {
    const made = attempt(() => this.#handles.makerOfCallback());
    return made && {file: made.file, test: made.test};
  }

  /** The job has ended. */
  end(result: TestResult | undefined, error: unknown): Pick<JobReply<unknown>, 'openFiles' | 'leftWork'> {
    const {job} = this.#scene;
    this.#scene.running = undefined;
    this.#testsEnded = true;
    if (job?.heap?.snapshot) {
      writeFileSync(`${job.heap.snapshot}.maps`, JSON.stringify([...this.#scene.code.mapPaths]));
      writeHeapSnapshot(job.heap.snapshot);
    }
    if (job && this.#wants('changedState')) attempt(() => this.#explainFailures(job, result, error));
    if (this.#wants('changedState') || this.#wants('memory')) attempt(() => this.#state.compare(job?.file));
    const openFiles = (attempt(() => this.#handles.files()) ?? []).map(file => this.#scene.placeOf(file));
    const leftWork = attempt(() => this.#handles.hasWork(job?.file ?? '')) ?? true;
    this.hasEarlierWork ||= leftWork;
    return {openFiles, leftWork};
  }

  /** What keeps the process from exiting. Timers that fire within `ms` count only if `orShort` and nothing else does. */
  openHandles(ms: number, orShort: boolean): Finding[] {
    const lasting = attempt(() => this.#handles.holding(ms)) ?? [];
    const handles =
      lasting.length === 0 && orShort ? (attempt(() => this.#handles.holding(-Infinity)) ?? []) : lasting;
    return handles
      .slice(0, MOST_HANDLES)
      .map(handle => ({...handle, kind: 'openHandle', ...this.#scene.placeOf(handle.file)}));
  }

  sharedChanges(): StateChange[] {
    return attempt(() => this.#state.shared()) ?? [];
  }

  #explainFailures({file}: JobSpec, result: TestResult | undefined, error: unknown): void {
    const failures = (result?.testResults ?? [])
      .filter(({status}) => status === 'failed')
      .map(({ancestorTitles, title, failureMessages}) => ({
        titlePath: [...ancestorTitles, title],
        text: failureMessages.join('\n'),
      }));
    if (!result || result.testExecError)
      failures.push({titlePath: [], text: stackOf(result?.testExecError ?? error)});
    for (const {titlePath, text} of failures.slice(0, MOST_LATE))
      for (const found of this.#state.behind(text.slice(0, 100_000))) {
        const test = titlePath.length > 0 ? fullName(titlePath) : null;
        this.#report({kind: 'changedState', ...this.#scene.placeOf(file), test, titlePath, ...found});
      }
  }

  #watchLateLogs(testConsole: object, file: string): void {
    const note = (): void => {
      if (this.#late.size >= MOST_LATE) return;
      const now = this.#scene.now();
      // Before Node 24, what is running now is another file's test.
      const made = currentOwner() || currentFile() ? now : {file, test: null};
      const maker = this.#scene.makerOf({...made, frames: framesFrom(note, 30)});
      this.#reportOnce({kind: 'openHandle', ...this.#scene.placeOf(file), type: 'log', ...maker, count: 1});
    };
    onLateLog(testConsole, note);
  }

  #wants(kind: Finding['kind']): boolean {
    return this.#scene.job?.probes?.includes(kind) ?? false;
  }

  readonly #reportOnce = (finding: Finding): void => {
    const key = JSON.stringify(finding);
    if (this.#late.has(key) || this.#late.size >= MOST_LATE) return;
    this.#late.add(key);
    this.#report(finding);
  };

  #report(finding: Finding): void {
    this.record({type: 'finding', finding});
    this.send(finding);
  }
}
