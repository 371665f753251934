// Notes who makes and uses each socket, server, timer, child, watcher and thread, and lists those that are still open.
// It holds none of them: what it knows is in weak maps, and Node has the lists.
import {executionAsyncResource} from 'node:async_hooks';
import {subscribe} from 'node:diagnostics_channel';
import type {Handle, Maker} from '#core/findings';
import {isUserFile, libraryOf} from '#core/stacks';
import {groupBy, PACKAGES_DIR} from '#core/system';
import {activeHandles, holdsProcess, threadHandles} from '../internals/node/handles';
import {onPortRef, onTcpCall, ownerOf, TCP_WRITES} from '../internals/node/sockets';
import {callbackOf, delayOf, dueIn, repeats, type Timer, Timers} from '../internals/node/timers';
import {onWatcher} from '../internals/node/watchers';
import {type Frame, framesFrom} from '../tracing/user-code';
import {kindOf, partsOf} from './handle-kinds';
import {ImportWork} from './import-work';
import type {Moment, Scene} from './scene';

export type OpenHandle = Handle & {file: string};

interface Open {
  made: Moment;
  /** Set if another test or file used it last. */
  used?: Moment;
  kind: () => Pick<Handle, 'type' | 'detail' | 'ms'>;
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
const WRITE_STACKS = 10;
/** A handle may be made at the bottom of a chain of imports. */
const FRAMES = {ofTimer: 30, ofHandle: 80};
/** Handles past this many are counted without their stacks. */
const MOST_DESCRIBED = 500;

export class Handles {
  readonly onImport = new ImportWork();
  readonly #made = new WeakMap<object, Moment & {path?: string}>();
  readonly #used = new WeakMap<object, Moment>();
  readonly #timers: Timers;
  #threads: Array<WeakRef<object>> = [];
  #writeStacksLeft = WRITE_STACKS;

  #stacksLeft = TIMER_STACKS.each;
  #circusTimer = -1;

  /** `own` has the handles of the worker itself. */
  constructor(
    private readonly scene: Scene,
    private readonly own: WeakSet<object>,
  ) {
    for (const [channel, field] of Object.entries(CHANNELS))
      subscribe(channel, message => {
        const handle = (message as Record<string, object>)[field] as object;
        this.#note(handle);
        if (field === 'worker') this.#threads.push(new WeakRef(handle));
      });
    onWatcher(this.#note);
    onPortRef(this.#note);
    // Node 20 has no channel for these. A socket asks for its id in `connect`, some ticks before it does connect.
    onTcpCall(['getAsyncId', 'listen'], socket => this.#note(socket));
    // Most pools call it as they hand out a socket.
    onTcpCall(['ref'], socket => this.#noteUse(socket, this.takeMoment()?.frames));
    onTcpCall(TCP_WRITES, this.#noteWrite);
    this.#timers = new Timers(this.#noteTimer);
  }

  /** A test or hook begins. The next timer of this length is circus's, for its timeout. */
  renew(timeout: number): void {
    this.#stacksLeft = TIMER_STACKS.each;
    this.#writeStacksLeft = WRITE_STACKS;
    this.#circusTimer = timeout;
  }

  /** With a stack, while this test or hook has any left. */
  takeMoment(): Moment | undefined {
    return this.#stacksLeft-- > 0
      ? {...this.scene.now(), frames: framesFrom(framesFrom, FRAMES.ofTimer)}
      : undefined;
  }

  /** The files that keep the process from exiting. */
  files(): string[] {
    return [...new Set(this.#open(timer => timer.hasRef()).map(fileOf))];
  }

  /** Whether any of the file's code may still run. An unreferenced timer counts, unless it is Node's own. */
  hasWork(file: string): boolean {
    const open = this.#open(timer => timer.hasRef() || !(callbackOf(timer) instanceof Function));
    return (
      open.some(one => one.made.file === file || fileOf(one) === file) ||
      activeResources().some(name => /Req|Immediate/.test(name))
    );
  }

  /** Who made the timer or the socket whose callback is running. */
  makerOfCallback(): Moment | undefined {
    return this.#made.get(ownerOf(executionAsyncResource()));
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
      ...this.#open(isPending).filter(open => fileOf(open) === file),
      ...requests.map((name): Open => ({
        kind: () => ({type: 'other', detail: `of Node's (${name})`}),
        made: {file, test: null},
      })),
    ]);
  }

  readonly #note = (handle: object, path?: string): void => {
    if (this.#made.has(handle) && path === undefined) return;
    const [now, frames] = [this.scene.now(), framesFrom(this.#note, FRAMES.ofHandle)];
    const earlier = frames.some(frame => isUserFile(frame.path)) ? undefined : this.onImport.behind(frames);
    this.#made.set(
      handle,
      earlier
        ? {file: now.file, test: null, during: 'import', frames: [...frames, ...earlier], path}
        : {...now, frames, path},
    );
  };

  /** A pool's callbacks run in the context of whoever opened the socket, so this goes by what is running. */
  #noteUse(socket: object, frames: Frame[] | undefined): void {
    if (this.scene.running) this.#used.set(socket, {...this.scene.step(), frames});
  }

  /** A library also writes by itself, as in a handshake. So a write counts only with the user's code on the stack. */
  readonly #noteWrite = (socket: object): void => {
    const made = this.#made.get(socket);
    // Talking on a connection that an import or a hook has opened is no taking over.
    if (this.#writeStacksLeft <= 0 || !made?.test || made.file !== this.scene.job?.file) return;
    this.#writeStacksLeft--;
    const frames = framesFrom(this.#noteWrite, FRAMES.ofTimer);
    if (frames.some(({path}) => isUserFile(path))) this.#noteUse(socket, frames);
  };

  readonly #noteTimer = (timer: Timer): void => {
    const ms = delayOf(timer);
    if (ms === this.#circusTimer && !repeats(timer)) return void (this.#circusTimer = -1);
    const made = this.scene.now();
    const isLasting = ms >= TIMER_STACKS.fromMs || repeats(timer) || !this.scene.running;
    if (isLasting && this.#stacksLeft-- > 0)
      made.frames = framesFrom(this.#noteTimer, FRAMES.ofTimer).slice(2);
    this.#made.set(timer, made);
  };

  #open(wanted: (timer: Timer, made: Moment) => boolean): Open[] {
    const handles = activeHandles().filter(handle => !this.own.has(handle) && holdsProcess(handle));
    this.#threads = this.#threads.filter(thread => thread.deref());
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
      const used = this.#used.get(handle);
      const isTakenOver = used && !isSameMoment(used, made);
      return {
        made,
        used: isTakenOver ? used : undefined,
        kind: () =>
          threads.includes(handle)
            ? {type: 'thread'}
            : kindOf(handle, made.path && this.scene.code.relative(made.path)),
      };
    });
    for (const timer of this.#timers.pending()) {
      const made = this.#made.get(timer);
      if (made && !isJests(made) && wanted(timer, made))
        found.push({made, kind: () => ({type: repeats(timer) ? 'interval' : 'timer', ms: delayOf(timer)})});
    }
    return found;
  }

  #describe(open: readonly Open[]): OpenHandle[] {
    return countAlike(
      open.map((one, index) => {
        const {made, used, kind} = one;
        const makerOf = (moment: Moment): Maker =>
          this.scene.makerOf(index < MOST_DESCRIBED ? moment : {...moment, frames: []});
        const usedBy = used && {...makerOf(used), openedIn: made.file === used.file ? undefined : made.file};
        return {...kind(), file: fileOf(one), ...makerOf(made), usedBy, count: 1};
      }),
    );
  }
}

export function countAlike<Item extends {count: number}>(items: readonly Item[]): Item[] {
  return [...groupBy(items, item => JSON.stringify(item)).values()].map(alike => ({
    ...(alike[0] as Item),
    count: alike.length,
  }));
}

export const activeResources = process.getActiveResourcesInfo.bind(process);

const fileOf = ({made, used}: Open): string => (used ?? made).file;
const isSameMoment = (a: Moment, b: Moment): boolean =>
  a.file === b.file && a.test === b.test && a.during === b.during;

/** Circus's own timeouts, and our waits. */
function isJests({frames}: Moment): boolean {
  const caller =
    frames?.find(({path}) => path !== '' && !path.startsWith('node:') && libraryOf(path) !== 'jsdom')?.path ??
    '';
  return caller.startsWith(PACKAGES_DIR) || libraryOf(caller) === 'jest-circus';
}
