// Notes who makes each socket, server, timer, child, watcher and thread, and lists those that are still open.
import {executionAsyncResource} from 'node:async_hooks';
import {subscribe} from 'node:diagnostics_channel';
import type {Handle} from '#core/formats';
import {isUserFile, libraryOf} from '#core/stacks';
import {PACKAGES_DIR} from '#core/system';
import {relativePath} from '#core/text';
import {groupBy} from '#core/verdicts';
import {activeHandles, holdsProcess, threadHandles} from '../internals/node/handles';
import {callbackOf, delayOf, dueIn, isActive, onTimer, repeats, type Timer} from '../internals/node/timers';
import {onWatcher} from '../internals/node/watchers';
import {framesFrom} from '../tracing/user-code';
import {kindOf, partsOf} from './handle-kinds';
import type {Moment, Scene} from './scene';

export type OpenHandle = Handle & {file: string};

interface Open extends Pick<Handle, 'type' | 'detail' | 'ms'> {
  made: Moment;
}

const CHANNELS = {
  'net.client.socket': 'socket',
  'udp.socket': 'socket',
  'tracing:net.server.listen:asyncStart': 'server',
  child_process: 'process',
  worker_threads: 'worker',
};
/** A stack takes some 10 µs, so each test or hook gets this many for its timers, and short ones get none. */
const TIMER_STACKS = {each: 20, fromMs: 500};
const FRAMES = 30;
/** Handles past this many are counted without their stacks. */
const MOST_DESCRIBED = 500;

export class Handles {
  readonly #own = new WeakSet<object>();
  readonly #made = new WeakMap<object, Moment & {path?: string}>();
  #timers: Array<{timer: Timer | WeakRef<Timer>; made: Moment}> = [];
  #threads: Array<WeakRef<object>> = [];
  #sweepAt = 256;
  #stacksLeft = TIMER_STACKS.each;
  #circusTimer = -1;

  constructor(private readonly scene: Scene) {
    const note = (handle: object, path?: string): void =>
      void this.#made.set(handle, {...scene.now(), frames: framesFrom(note, FRAMES), path});
    for (const [channel, field] of Object.entries(CHANNELS))
      subscribe(channel, message => {
        const handle = (message as Record<string, object>)[field] as object;
        note(handle);
        if (field === 'worker') this.#threads.push(new WeakRef(handle));
      });
    onWatcher(note);
    onTimer(this.#noteTimer);
  }

  ignoreOpen(): void {
    for (const handle of activeHandles()) this.#own.add(handle);
  }

  /** A test or hook begins. The next timer of this length is circus's, for its timeout. */
  renew(timeout: number): void {
    this.#stacksLeft = TIMER_STACKS.each;
    this.#circusTimer = timeout;
  }

  /** For a fake timer. */
  takeMoment(): Moment | undefined {
    return this.#stacksLeft-- > 0 ? {...this.scene.now(), frames: framesFrom(framesFrom, FRAMES)} : undefined;
  }

  /** A file's tests have ended. Its timers must not keep its sandbox alive through this list. */
  release(): void {
    this.#sweep();
    for (const entry of this.#timers)
      if (!(entry.timer instanceof WeakRef)) entry.timer = new WeakRef(entry.timer);
    this.renew(-1);
  }

  /** The files that keep the process from exiting. */
  files(): string[] {
    return [...new Set(this.#open(timer => timer.hasRef()).map(({made}) => made.file))];
  }

  /** Whether any of the file's code may still run. An unreferenced timer counts, unless it is Node's own. */
  hasWork(file: string): boolean {
    const open = this.#open(timer => timer.hasRef() || !(callbackOf(timer) instanceof Function));
    return (
      open.some(({made}) => made.file === file) || activeResources().some(name => /Req|Immediate/.test(name))
    );
  }

  /** Who made the timer whose callback is running. */
  makerOfCallback(): Moment | undefined {
    const running = executionAsyncResource();
    return this.#timers.find(({timer}) => (timer instanceof WeakRef ? timer.deref() : timer) === running)
      ?.made;
  }

  /** What keeps the process from exiting, apart from timers that fire within `ms`. */
  holding(ms: number): OpenHandle[] {
    return this.#describe(this.#open(timer => timer.hasRef() && (repeats(timer) || dueIn(timer) > ms)));
  }

  /** What a test of this file may be waiting for. */
  pendingIn(file: string): OpenHandle[] {
    const isPending = (timer: Timer, {frames}: Moment): boolean =>
      timer.hasRef() || isUserFile(frames?.find(({path}) => !path.startsWith('node:'))?.path);
    const requests = activeResources().filter(name => name.includes('Req'));
    return this.#describe([
      ...this.#open(isPending).filter(({made}) => made.file === file),
      ...requests.map((name): Open => ({
        type: 'other',
        detail: `of Node's (${name})`,
        made: {file, test: null},
      })),
    ]);
  }

  readonly #noteTimer = (timer: Timer): void => {
    const ms = delayOf(timer);
    if (ms === this.#circusTimer && !repeats(timer)) return void (this.#circusTimer = -1);
    const made = this.scene.now();
    const isLasting = ms >= TIMER_STACKS.fromMs || repeats(timer) || !this.scene.running;
    if (isLasting && this.#stacksLeft-- > 0) made.frames = framesFrom(this.#noteTimer, FRAMES).slice(1);
    if (this.#timers.push({timer, made}) >= this.#sweepAt) this.#sweep();
  };

  #sweep(): void {
    this.#timers = this.#timers.filter(({timer}) => activeTimer(timer));
    this.#sweepAt = 2 * this.#timers.length + 256;
  }

  #open(wanted: (timer: Timer, made: Moment) => boolean): Open[] {
    const handles = activeHandles().filter(handle => !this.#own.has(handle) && holdsProcess(handle));
    const threads = this.#threads
      .flatMap(thread => thread.deref() ?? [])
      .filter(thread => threadHandles(thread).holdsProcess);
    const parts = new Set([
      ...handles.flatMap(partsOf),
      ...threads.flatMap(thread => threadHandles(thread).ports),
    ]);
    const listed = new Set<unknown>(handles);
    const whole = handles.filter(
      handle => !parts.has(handle) && !listed.has((handle as {server?: object}).server),
    );
    const found = [...whole, ...threads].map((handle): Open => {
      // Node announces no handle of some kinds. Those belong to the file that they first outlived.
      const made = this.#made.get(handle) ?? {file: this.scene.job?.file ?? '', test: null};
      this.#made.set(handle, made);
      return {
        ...(threads.includes(handle)
          ? {type: 'thread'}
          : kindOf(handle, made.path && relativePath(this.scene.code.rootDir, made.path))),
        made,
      };
    });
    for (const {timer: held, made} of this.#timers) {
      const timer = activeTimer(held);
      if (timer && !isJests(made) && wanted(timer, made))
        found.push({type: repeats(timer) ? 'interval' : 'timer', ms: delayOf(timer), made});
    }
    return found;
  }

  #describe(open: readonly Open[]): OpenHandle[] {
    return countAlike(
      open.map(({made, ...kind}, index) => ({
        ...kind,
        file: made.file,
        ...this.scene.makerOf(index < MOST_DESCRIBED ? made : {...made, frames: []}),
        count: 1,
      })),
    );
  }
}

export function countAlike<Item extends {count: number}>(items: readonly Item[]): Item[] {
  return [...groupBy(items, item => JSON.stringify(item)).values()].map(alike => ({
    ...(alike[0] as Item),
    count: alike.length,
  }));
}

const activeResources = process.getActiveResourcesInfo.bind(process);

function activeTimer(held: Timer | WeakRef<Timer>): Timer | undefined {
  const timer = held instanceof WeakRef ? held.deref() : held;
  return timer && isActive(timer) ? timer : undefined;
}

/** Circus's own timeouts, and our waits. */
function isJests({frames}: Moment): boolean {
  const caller =
    frames?.find(({path}) => path !== '' && !path.startsWith('node:') && libraryOf(path) !== 'jsdom')?.path ??
    '';
  return caller.startsWith(PACKAGES_DIR) || libraryOf(caller) === 'jest-circus';
}
