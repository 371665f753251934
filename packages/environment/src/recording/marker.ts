import type {Marker, Phase, TestInfo} from '#core/formats';
import {fullName} from '#core/text';
import {bytesSent} from '../internals/node/handles';
import {activeResources} from '../probes/handles';
import {currentOwner} from '../tracing/owners';
import type {Activity, JobLog} from './job-log';

interface RunningTest {
  info: TestInfo;
  phase: Phase;
  timeout: number;
  eachHook?: string;
}

interface BlockHook {
  phase: Phase;
  titlePath: string[];
  timeout: number;
  hook: Marker['hook'];
}

const {stdout, stderr} = process;

const LONGEST_TIMEOUT = 2 ** 31;

/** Knows what is running in a file, and keeps the marker saying so. */
export class MarkerState {
  readonly tests = new Map<string, RunningTest>();
  readonly overlapped = new Set<string>();
  /** Called with what is running: the ids of tests and of a hook, or else the phase. */
  onMove: ((running: string[], timeout: number) => void) | undefined;
  #background: Phase = 'load';
  #blockHook: BlockHook | undefined;
  #owner: string | undefined;
  #resourcesAtStart = Infinity;
  #pendingWork: true | undefined;
  #written: Marker['written'];
  #console: string[] | undefined;
  #startedAt = '';
  #startedMs = 0;

  constructor(private readonly log: JobLog) {
    this.#begin();
  }

  get loading(): boolean {
    return this.#background === 'load';
  }

  /** The id of the beforeAll or afterAll hook that is running. */
  get hookId(): string | undefined {
    return this.#blockHook?.hook?.id;
  }

  /** The test whose code is running, if that is known. */
  get test(): RunningTest | undefined {
    return this.tests.size === 1 && !this.#blockHook
      ? this.tests.values().next().value
      : this.tests.get(currentOwner()?.id ?? '');
  }

  /** The phase when no test or hook is running. */
  enter(phase: Phase): void {
    this.#background = phase;
    this.#begin();
  }

  /** Call before any of the file's code has run. */
  countResources(): void {
    this.#resourcesAtStart = activeResources().length;
  }

  startTest(info: TestInfo, timeout: number): void {
    if (!this.#pendingWork && this.tests.size === 0 && activeResources().length > this.#resourcesAtStart)
      this.#pendingWork = true;
    this.tests.set(info.id, {info, phase: 'test', timeout});
    if (this.tests.size > 1) for (const id of this.tests.keys()) this.overlapped.add(id);
    if (this.tests.size === 1) this.#begin();
    else this.touch();
  }

  /** A test moves between its hooks and its body. */
  moveTest(id: string, phase: Phase, timeout: number, eachHook?: string): void {
    const test = this.tests.get(id);
    if (!test || (phase === 'test' && test.phase === 'test')) return;
    Object.assign(test, {phase, timeout, eachHook});
    this.touch();
  }

  stopTest(id: string): void {
    if (!this.tests.delete(id)) return;
    if (this.tests.size === 0) this.#begin();
    else this.touch();
  }

  setBlockHook(hook: BlockHook | undefined): void {
    this.#blockHook = hook;
    this.#begin();
  }

  setConsole(lines: string[]): void {
    this.#console = lines;
    // Not progress: a loop that logs for ever is still a hang.
    this.log.mark(this.#activity(), this.#startedAt, false);
  }

  setOwner(owner: string | undefined): void {
    this.#owner = owner;
    this.log.mark(this.#activity(), this.#startedAt, false);
  }

  touch(): void {
    const activity = this.#activity();
    this.log.mark(activity, this.#startedAt, true);
    if (!this.onMove) return;
    const running = [...this.tests.keys(), ...(this.hookId ? [this.hookId] : [])];
    this.onMove(running.length > 0 ? running : [this.#background], activity.timeout);
  }

  #begin(): void {
    const now = Date.now();
    if (now !== this.#startedMs) this.#startedAt = new Date((this.#startedMs = now)).toISOString();
    this.#written = [bytesSent(stdout), bytesSent(stderr)];
    this.#console = undefined;
    this.touch();
  }

  #activity(): Activity {
    const tests = [...this.tests.values()];
    const blockHook = this.#blockHook;
    const last = blockHook ? undefined : tests.at(-1);
    const timeout = tests.reduce((most, test) => Math.max(most, test.timeout), this.#blockHook?.timeout ?? 0);
    return {
      phase: blockHook?.phase ?? last?.phase ?? this.#background,
      test: last ? fullName(last.info.titlePath) : null,
      titlePath: blockHook?.titlePath ?? last?.info.titlePath ?? [],
      running: tests.map(({info: {id, titlePath}}) => ({id, test: fullName(titlePath), titlePath})),
      // JSON has no Infinity.
      timeout: Math.min(timeout, LONGEST_TIMEOUT) || 0,
      hook: blockHook?.hook,
      eachHook: last?.eachHook,
      owner: this.#owner,
      pendingWork: this.#pendingWork,
      written: this.#written,
      console: this.#console,
    };
  }
}
