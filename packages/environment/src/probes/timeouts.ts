// Says how a test or hook spent the time that it was allowed. Until one times out, it only reads clocks.
import type {FindingOf, Handle} from '#core/findings';
import {fullName} from '#core/text';
import {FakeTimers} from '../internals/fake-timers';
import {type Clocks, idleTime, now, readClocks, spentBetween} from './clocks';
import {countAlike, type Handles} from './handles';
import type {Moment, Scene} from './scene';

type Timeout = FindingOf<'timeout'>;

/** A test's body or one of its hooks, as in the finding. */
export type Step = Pick<Timeout, 'phase' | 'titlePath' | 'key' | 'testId'>;

/** A file with more timeouts than this has one cause for them, and listing handles for each would take long. */
const MOST_IN_A_FILE = 50;
const MOST_HANDLES = 20;

export const isTimeout = (error: unknown): boolean =>
  typeof error === 'string' && error.startsWith('Exceeded timeout of');

/** One for each job. */
export class Timeouts {
  readonly #starts = new Map<object, {at: number; idle: number; clocks: Clocks}>();
  readonly #fakeTimers: FakeTimers<Moment>;
  #left = MOST_IN_A_FILE;

  constructor(
    private readonly scene: Scene,
    private readonly handles: Handles,
    environment: object,
  ) {
    this.#fakeTimers = new FakeTimers(environment, () => handles.takeMoment());
  }

  start(node: object, timeout: number): void {
    const at = now();
    // Reading them is a system call. An older reading will do, if it is off by at most a hundredth of the timeout.
    if (at - latest.at > Math.min(timeout / 100, 50)) latest = readClocks();
    this.#starts.set(node, {at, idle: idleTime(), clocks: latest});
  }

  /** `step` is given if it timed out. */
  end(node: object, step: Step | undefined): Timeout | undefined {
    const start = this.#starts.get(node);
    const {job} = this.scene;
    this.#starts.delete(node);
    if (!step || !start || !job || this.#left-- <= 0) return undefined;
    const ms = {
      total: now() - start.at,
      idle: idleTime() - start.idle,
      ...spentBetween(start.clocks, readClocks()),
    };

    const isConcurrent = this.scene.running?.overlapped.has(step.key);
    const test = step.phase.endsWith('All') ? null : fullName(step.titlePath);
    const pending = this.handles
      .pendingIn(job.file)
      .sort((a, b) => Number(b.test === test) - Number(a.test === test));
    const fakeTimers = this.#fakeTimers.pending()?.map(({type, ms, maker}): Handle => ({
      type,
      ms,
      ...(maker ? this.scene.makerOf(maker) : {test: null}),
      count: 1,
    }));
    return {
      kind: 'timeout',
      ...this.scene.placeOf(job.file),
      test,
      ...step,
      ms,
      isConcurrent: isConcurrent || undefined,
      pending: firstOf(pending),
      fakeTimers: fakeTimers && firstOf(countAlike(fakeTimers)),
    };
  }
}

let latest: Clocks = {at: -Infinity, cpu: 0};

/** The rest become one entry, so that they are still counted. */
function firstOf(handles: readonly Handle[]): Handle[] {
  const count = handles.slice(MOST_HANDLES).reduce((sum, handle) => sum + handle.count, 0);
  return [
    ...handles.slice(0, MOST_HANDLES),
    ...(count > 0 ? [{type: 'other' as const, test: null, count}] : []),
  ];
}
