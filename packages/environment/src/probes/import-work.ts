// Finds the user's line behind a handle that a library opens some ticks after it was called on import.
// Promise hooks, unlike async hooks, leave no mark on a promise. They are on only while a file loads, and a little longer.
import {promiseHooks} from 'node:v8';
import {AsyncResource, executionAsyncId} from 'node:async_hooks';
import {isUserFile, libraryOf} from '#core/stacks';
import {PACKAGES_DIR} from '#core/system';
import {type Frame, framesFrom} from '../tracing/user-code';

const MOST_STACKS = 50;
const MOST_PROMISES = 5000;
const FRAMES = 30;

export class ImportWork {
  readonly #started = new WeakMap<object, Frame[]>();
  /** Each stack, with the first async id that Node gave out after it. */
  #marks: Array<{id: number; frames: Frame[]}> = [];
  #running: Frame[] | undefined;
  #stacksLeft = 0;
  #promisesLeft = 0;
  #stopHooks: (() => void) | undefined;

  start(): void {
    this.stop();
    [this.#marks, this.#stacksLeft, this.#promisesLeft] = [[], MOST_STACKS, MOST_PROMISES];
    this.#stopHooks = promiseHooks.createHook({
      init: this.#init,
      before: promise => (this.#running = this.#started.get(promise)),
      after: () => (this.#running = undefined),
    }) as () => void;
  }

  /** The file has loaded. What it has started is followed a little further. */
  loaded(): void {
    this.#stacksLeft = 0;
    if (this.#marks.length === 0) this.stop();
  }

  stop(): void {
    this.#stopHooks?.();
    this.#stopHooks = this.#running = undefined;
  }

  /** The stack on import that led to the running code, whose own stack is `frames`. */
  behind(frames: readonly Frame[]): Frame[] | undefined {
    if (this.#running || this.#marks.length === 0) return this.#running;
    // A nextTick callback has the id that it got as it was queued, so it follows the mark of the call that queued it.
    const id = executionAsyncId();
    const mark = this.#marks.findLast(one => one.id < id);
    return mark && id - mark.id <= 2 && packageIn(frames) === packageIn(mark.frames)
      ? mark.frames
      : undefined;
  }

  readonly #init = (promise: object, parent: object | undefined): void => {
    if (--this.#promisesLeft < 0) return this.stop();
    const frames = this.#running ?? (parent ? this.#started.get(parent) : this.#mark());
    if (frames) this.#started.set(promise, frames);
  };

  #mark(): Frame[] | undefined {
    const frames = this.#stacksLeft-- > 0 ? framesFrom(this.#init, FRAMES) : [];
    if (!frames.some(({path}) => isUserFile(path))) return undefined;
    this.#marks.push({id: new AsyncResource('jest-abort', {requireManualDestroy: true}).asyncId(), frames});
    return frames;
  }
}

const packageIn = (frames: readonly Frame[]): string | undefined =>
  frames.map(({path}) => (path.startsWith(PACKAGES_DIR) ? undefined : libraryOf(path))).find(Boolean);
