// Which promise waits for which. It takes a stack for each, which is slow, so it is only for a traced run.
import {promiseHooks} from 'node:v8';
import {type Frame, framesFrom} from './user-code';

export interface PromiseNode {
  /** Where it was made. */
  frames: Frame[];
  /** Set for an `await` or a `then`: what it waits for. */
  parent: PromiseNode | undefined;
  /** For an `await` or a `then`: the promises whose code made it, such as that of its async function. */
  makers: PromiseNode[];
}

const FRAMES = 200;

const textOf = (frames: readonly Frame[]): string =>
  frames.map(({path, line, column}) => `|${path}:${line}:${column}`).join('');

export class PromiseGraph {
  /** In the order that they were made. */
  readonly pending = new Set<PromiseNode>();
  readonly #nodes = new WeakMap<object, PromiseNode>();
  /** The promises made since the last callback began, each with the stack under the function that made it. */
  #fresh: Array<{node: PromiseNode; callers: string}> = [];
  /** Whose code the running callback continues. */
  #resumed: PromiseNode[] = [];

  readonly stop: () => void;

  /** `isWanted` leaves out the promises of concurrent tests. Past `left` promises nothing is known, rather than something old. */
  constructor(
    private readonly isWanted: () => boolean,
    private left: number,
  ) {
    const drop = (promise: object): unknown => this.pending.delete(this.#nodes.get(promise) as PromiseNode);
    const resume = (node: PromiseNode | undefined): void => {
      [this.#fresh, this.#resumed] = [[], node ? [node, ...node.makers.slice(-1)] : []];
    };
    const stopHooks = promiseHooks.createHook({
      init: this.#init,
      before: promise => (drop(promise), resume(this.#nodes.get(promise))),
      after: () => resume(undefined),
      settled: drop,
    }) as () => void;
    this.stop = () => (stopHooks(), this.pending.clear());
  }

  readonly #init = (promise: object, parent: object | undefined): void => {
    if (--this.left < 0) return this.stop();
    if (!this.isWanted()) return;
    // The first frames are Node's, which call the hook.
    const frames = framesFrom(this.#init, FRAMES).filter(
      ({path, isAsync}) => !isAsync && !path.startsWith('node:internal/promise_hooks'),
    );
    const node: PromiseNode = {frames, parent: undefined, makers: []};
    if (parent) {
      const stack = textOf(frames.slice(1));
      const maker = this.#fresh.findLast(
        ({node, callers}) => this.pending.has(node) && stack.endsWith(callers),
      );
      node.parent = this.#nodes.get(parent) ?? {frames: [], parent: undefined, makers: []};
      node.makers = maker ? [maker.node] : this.#resumed;
    } else this.#fresh = [...this.#fresh.slice(-50), {node, callers: textOf(frames.slice(1))}];
    this.#nodes.set(promise, node);
    this.pending.add(node);
  };
}
