// Finds the lines at which a test is stuck, by a stack for each promise. That is slow, so it is only for a traced try.
import {promiseHooks} from 'node:v8';
import {isUserFile} from '#core/stacks';
import {currentOwner} from './owners';
import {type Frame, framesFrom, type UserCode} from './user-code';

interface Pending {
  frames: Frame[];
  /** Set for an `await` or a `then`: the promise that it waits for. */
  parent: object | undefined;
}

/** Each takes some 20 µs. Past this many, nothing is known, rather than something old. */
const MOST_PROMISES = 50_000;
const SHOWN_LINES = 8;
/** Where compilers keep what they turn `async` into. */
const HELPERS = /[\\/](?:tslib|@swc[\\/]helpers|@babel[\\/]runtime)[\\/]/;

const AWAITER = '__awaiter';

export class Awaits {
  /** In the order that they were made. */
  readonly #pending = new Map<object, Pending>();
  /** TypeScript moves an async function's body into a nameless generator. These are the names, by where that starts. */
  readonly #names = new Map<string, string | undefined>();
  #left = 0;
  #stopHooks: (() => void) | undefined;

  constructor(
    private readonly code: UserCode,
    private readonly ownerId: string,
  ) {}

  start(): void {
    const init = (promise: object, parent: object | undefined): void => {
      if (--this.#left < 0) return this.stop();
      // Concurrent tests wait too.
      if ((currentOwner()?.id ?? this.ownerId) === this.ownerId)
        this.#pending.set(promise, {frames: framesFrom(init, 16), parent});
    };
    const drop = (promise: object): void => void this.#pending.delete(promise);
    this.#left = MOST_PROMISES;
    this.#stopHooks = promiseHooks.createHook({init, before: drop, settled: drop}) as () => void;
  }

  stop(): void {
    this.#stopHooks?.();
    this.#stopHooks = undefined;
    this.#pending.clear();
  }

  /**
   * Innermost first. A native `await` makes a promise at its own line. A compiled one does so in a helper, so the
   * promise that it waits for counts too: that was made at the `await` line, or in a call from there.
   */
  lines(): string[] {
    const pending = [...this.#pending];
    const awaited = new Set(pending.map(([, {parent}]) => parent));
    for (const [, {frames}] of pending)
      for (const [index, frame] of frames.entries())
        if (frames[index - 1]?.name === AWAITER) this.#names.set(lineOf(frame), frame.name);
    const byLine = new Map<string, {text: string; callers: string[]}>();
    for (const [promise, {frames, parent}] of pending) {
      const [frame, ...callers] =
        parent || awaited.has(promise) ? this.#ownFrames(frames, parent === undefined) : [];
      if (!frame) continue;
      const place = `${lineOf(frame)}:${frame.column}`;
      byLine.set(lineOf(frame), {
        text: frame.name ? `at ${frame.name} (${place})` : `at ${place}`,
        callers: callers.map(lineOf),
      });
    }
    // A caller mostly makes its promise before its callee does, unless the callee is not async.
    const found = [...byLine].reverse().slice(0, 10 * SHOWN_LINES);
    const calleesOf = (line: string): number =>
      found.filter(([, {callers}]) => callers.includes(line)).length;
    return found
      .toSorted(([a], [b]) => calleesOf(a) - calleesOf(b))
      .slice(0, SHOWN_LINES)
      .map(([, {text}]) => text);
  }

  #ownFrames(all: readonly Frame[], mayBeOfFunction: boolean): Frame[] {
    // The first frames are Node's, which call the hook.
    const frames = all.slice(all.findIndex(({path}) => !path.startsWith('node:internal/promise_hooks')));
    // Under TypeScript's helper comes the async function itself, which has no mapping there either.
    const isHelper = (index: number): boolean => {
      const frame = frames[index];
      if (!frame || frames[index - 1]?.name === AWAITER) return false;
      return HELPERS.test(frame.path) || (isUserFile(frame.path) && !this.code.original(frame));
    };
    return frames.flatMap((frame, index) => {
      // An async function makes its own promise at its first line, by itself or through a helper.
      const isEntry = index === 0 ? mayBeOfFunction : isHelper(index - 1);
      return isEntry
        ? []
        : (this.code.original({
            ...frame,
            name: frame.name ?? this.#names.get(`${frame.path}:${frame.startLine}`),
          }) ?? []);
    });
  }
}

const lineOf = ({path, line}: Frame): string => `${path}:${line}`;
