// Finds the lines at which a test is stuck, and tells them from those of work that it does not wait for.
import type {FindingOf} from '#core/findings';
import {isUserFile, libraryOf} from '#core/stacks';
import {groupBy} from '#core/system';
import {currentOwner} from './owners';
import {PromiseGraph, type PromiseNode} from './promise-graph';
import type {Frame, UserCode} from './user-code';

const SHOWN_LINES = {own: 8, other: 4};
/** Where compilers keep what they turn `async` into. */
const HELPERS = /[\\/](?:tslib|@swc[\\/]helpers|@babel[\\/]runtime)[\\/]/;
/** Jest 29's module wrapper puts its own name before this one. */
const isAwaiter = (frame: Frame | undefined): boolean => Boolean(frame?.name?.endsWith('__awaiter'));

export class Awaits {
  #graph: PromiseGraph | undefined;
  /** TypeScript moves an async function's body into a nameless generator. These are the names, by where that starts. */
  readonly #names = new Map<string, string | undefined>();

  constructor(
    private readonly code: UserCode,
    private readonly ownerId: string,
    private readonly mostPromises: number,
  ) {}

  start(): void {
    this.#graph = new PromiseGraph(
      () => (currentOwner()?.id ?? this.ownerId) === this.ownerId,
      this.mostPromises,
    );
  }

  stop(): void {
    this.#graph?.stop();
    this.#graph = undefined;
  }

  /** Innermost first. Without `otherLines`, no line is known to be the test's own, as when it waits for `done`. */
  lines(): Pick<FindingOf<'timeout'>, 'lines' | 'otherLines'> {
    const pending = [...(this.#graph?.pending ?? [])];
    for (const {frames} of pending)
      for (const [index, frame] of frames.entries())
        if (isAwaiter(frames[index - 1])) this.#names.set(lineOf(frame), frame.name);
    const waiting = pending.filter(({parent}) => parent);
    const own = this.#linesOf(this.#chainOf(waiting));
    const others = [...this.#linesOf(waiting)]
      .flatMap(([line, text]) => (own.has(line) ? [] : text))
      .reverse();
    if (own.size === 0) return {lines: others.slice(0, SHOWN_LINES.own)};
    return {
      lines: [...own.values()].reverse().slice(0, SHOWN_LINES.own),
      otherLines: others.slice(0, SHOWN_LINES.other),
    };
  }

  /** From the promise that circus waits for, inwards. */
  #chainOf(waiting: readonly PromiseNode[]): PromiseNode[] {
    const inside = groupBy(
      waiting.flatMap(node =>
        node.makers.filter(maker => this.#holdsUp(node, maker)).map(maker => ({node, maker})),
      ),
      ({maker}) => maker,
    );
    const isPending = new Set(waiting);
    const reached = new Set(waiting.filter(node => libraryOf(callerOf(node)?.path ?? '') === 'jest-circus'));
    for (const node of reached) {
      if (node.parent && isPending.has(node)) reached.add(node.parent);
      for (const {node: inner} of inside.get(node) ?? []) reached.add(inner);
    }
    return [...reached].filter(node => isPending.has(node));
  }

  /** An `await` holds up its function. A `then` holds up only a `new Promise` or a `Promise.all` that it is inside. */
  #holdsUp(node: PromiseNode, maker: PromiseNode): boolean {
    const [caller, makersCaller] = [callerOf(node), callerOf(maker)];
    if (!caller || caller === node.frames[0]) return true;
    if (maker.parent || !makersCaller || makersCaller === maker.frames[0]) return false;
    // A compiled async function is a `new Promise` too, and only its helper's `then` is an `await`.
    return !this.#isHelper(makersCaller) || this.#isHelper(caller);
  }

  /**
   * The text for each line. A native `await` makes a promise at its own line. A compiled one does so in a helper,
   * so there the promise that it waits for counts: that was made at the `await` line, or in a call from there.
   */
  #linesOf(waiting: readonly PromiseNode[]): Map<string, string> {
    const byLine = new Map<string, string>();
    for (const node of waiting.slice(-2000)) {
      // A helper wraps a promise of Node's in one of the sandbox's, which then waits for it from no stack.
      const caller = callerOf(node) ?? (node.makers[0] && callerOf(node.makers[0]));
      const isCompiled = caller !== undefined && this.#isHelper(caller);
      const frame = isCompiled
        ? this.#ownFrame(node.parent?.frames ?? [], true)
        : this.#ownFrame(node.frames, false);
      if (!frame || byLine.has(lineOf(frame))) continue;
      const place = `${lineOf(frame)}:${frame.column}`;
      byLine.set(lineOf(frame), frame.name ? `at ${frame.name} (${place})` : `at ${place}`);
    }
    return byLine;
  }

  #isHelper(frame: Frame): boolean {
    return HELPERS.test(frame.path) || (isUserFile(frame.path) && !this.code.original(frame));
  }

  #ownFrame(frames: readonly Frame[], mayBeOfFunction: boolean): Frame | undefined {
    for (const [index, frame] of frames.entries()) {
      const above = frames[index - 1];
      // An async function makes its own promise at its first line, by itself or through a helper.
      // Under TypeScript's helper comes the async function itself, which has no mapping there either.
      const isEntry = above ? !isAwaiter(frames[index - 2]) && this.#isHelper(above) : mayBeOfFunction;
      const own =
        !isEntry &&
        this.code.original({
          ...frame,
          name: frame.name ?? this.#names.get(`${frame.path}:${frame.startLine}`),
        });
      if (own) return own;
    }
    return undefined;
  }
}

const lineOf = ({path, line}: Frame): string => `${path}:${line}`;

/** The code that made a promise, past built-in functions such as `then`. */
const callerOf = ({frames}: PromiseNode): Frame | undefined =>
  frames.find(({path}) => path !== '' && !path.startsWith('node:internal/process/task_queues'));
