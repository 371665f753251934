// Follows calls into addons with breakpoints, which also reach read-only exports and the methods of native classes.
import {type Debugger, Session as Inspector} from 'node:inspector';
import type {Addon, Call, JournalRecord} from '#core/formats';
import {stackAbove} from '#core/stacks';

interface Native {
  fn: object;
  name: string;
  addon?: Addon;
}

const now = performance.now.bind(performance);
const PROBE = 'jest-abort.native';
/** Each call costs about a millisecond, so a function loses its breakpoint after this many. */
const MOST_CALLS = 200;
const MOST_FUNCTIONS = 5000;
const MOST_DEPTH = 3;
/** V8 walks its whole heap for each breakpoint, which takes 10 ms or more. An addon can have thousands of functions. */
const SETUP_MS = 1500;

export class NativeCalls {
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only watched
  readonly #natives: Native[] = [{fn: process.abort, name: 'process.abort'}];
  readonly #breakpoints = new Map<string, Native & {calls: number}>();
  #inspector: Inspector | undefined;
  #inProgress: Array<{call: Call; depth: number}> = [];
  #unfollowed: string[] = [];
  #leftMs = 0;
  #setupLeftMs = SETUP_MS;

  /** `testSource` only decides which functions are followed first. */
  constructor(
    private readonly record: (record: JournalRecord) => void,
    private readonly testSource: string,
  ) {}

  add(addon: Addon, exports: unknown): void {
    const found = nativesIn(exports).map(native => ({...native, addon}));
    this.#natives.push(...found);
    if (this.#inspector) this.#breakOnAll(found);
  }

  /** `budgetMs` is how much it may slow what it follows. */
  start(budgetMs: number): void {
    [this.#leftMs, this.#setupLeftMs] = [budgetMs, SETUP_MS];
    this.#inspector = new Inspector();
    this.#inspector.connect();
    // In the same thread, execution goes on as soon as the listener returns.
    this.#inspector.on('Debugger.paused', ({params}) => this.#paused(params)).post('Debugger.enable');
    this.#breakOnAll(this.#natives);
  }

  stop(): void {
    this.#inspector?.disconnect();
    this.#inspector = undefined;
    this.#breakpoints.clear();
    this.#inProgress = [];
    this.#unfollowed = [];
    this.record({type: 'call', call: null});
  }

  #breakOnAll(natives: readonly Native[]): void {
    for (const native of likeliestFirst(natives, this.testSource)) {
      const began = now();
      if (this.#setupLeftMs > 0) this.#breakOn(native);
      else if (!this.#unfollowed.includes('others')) this.#unfollowed.push('others');
      this.#setupLeftMs -= now() - began;
    }
    this.#recordCall();
  }

  #breakOn(native: Native): void {
    const inspector = this.#inspector;
    if (!inspector) return;
    Reflect.set(globalThis, Symbol.for(PROBE), native.fn);
    inspector.post('Runtime.evaluate', {expression: `globalThis[Symbol.for('${PROBE}')]`}, (_, found) =>
      inspector.post(
        'Debugger.setBreakpointOnFunctionCall',
        {objectId: found?.result.objectId},
        (error, set) => {
          if (!error)
            this.#breakpoints.set((set as {breakpointId: string}).breakpointId, {...native, calls: 0});
        },
      ),
    );
    Reflect.deleteProperty(globalThis, Symbol.for(PROBE));
  }

  #paused({callFrames, hitBreakpoints: [id = ''] = []}: Debugger.PausedEventDataType): void {
    const began = now();
    const depth = callFrames.length;
    const hit = this.#breakpoints.get(id);
    // Those that remain have called back into JavaScript.
    this.#inProgress = this.#inProgress.filter(outer => outer.depth < depth);
    if (hit) {
      this.#inProgress.push({
        call: {kind: 'native', name: hit.name, addon: hit.addon, stack: stackAbove(stackAbove)},
        depth,
      });
      if (++hit.calls >= MOST_CALLS) this.#removeBreakpoint(id);
    }
    // V8 also spent time building the pause event, estimated at 0.05 ms for each frame.
    this.#leftMs -= now() - began + depth / 20;
    if (this.#leftMs < 0) for (const other of [...this.#breakpoints.keys()]) this.#removeBreakpoint(other);
    this.#recordCall();
    if (this.#inProgress.length > 0) this.#inspector?.post(hit ? 'Debugger.stepOver' : 'Debugger.stepOut');
  }

  #removeBreakpoint(breakpointId: string): void {
    const {name = '', calls = 0} = this.#breakpoints.get(breakpointId) ?? {};
    this.#breakpoints.delete(breakpointId);
    this.#inspector?.post('Debugger.removeBreakpoint', {breakpointId});
    const label = calls > 0 ? name : 'others';
    if (!this.#unfollowed.includes(label)) this.#unfollowed.push(label);
  }

  #recordCall(): void {
    this.record({type: 'call', call: this.#inProgress.at(-1)?.call ?? null, unfollowed: this.#unfollowed});
  }
}

/** A test that says `DataFrame` and `row` is likelier to reach `JsDataFrame.toRow` than `JsSeries.sum`. */
function likeliestFirst(natives: readonly Native[], source: string): Native[] {
  const wordsIn = (text: string): string[] =>
    (text.match(/[A-Z]?[a-z]{2,}/g) ?? []).map(word => word.toLowerCase());
  const used = new Set(wordsIn(source));
  const share = (part: string): number =>
    wordsIn(part).filter(word => used.has(word)).length / (wordsIn(part).length || 1);
  const scores = new Map(
    natives.map(native => [native, native.name.split('.').reduce((sum, part) => sum + share(part), 0)]),
  );
  return natives.toSorted((a, b) => (scores.get(b) ?? 0) - (scores.get(a) ?? 0));
}

/** Reads descriptors only: a getter is native code too. */
function nativesIn(exports: unknown): Native[] {
  const found: Native[] = [];
  const seen = new Set<unknown>();
  const visit = (value: unknown, path: string[]): void => {
    if (
      Object(value) !== value ||
      seen.has(value) ||
      ArrayBuffer.isView(value) ||
      found.length >= MOST_FUNCTIONS
    )
      return;
    seen.add(value);
    if (typeof value === 'function' && Function.prototype.toString.call(value).includes('[native code]'))
      found.push({fn: value, name: path.filter(key => key !== 'prototype').join('.') || 'exports'});
    if (path.length > MOST_DEPTH) return;
    for (const [key, descriptor] of Object.entries(Object.getOwnPropertyDescriptors(value)))
      for (const part of ['value', 'get', 'set']) visit(Reflect.get(descriptor, part), [...path, key]);
  };
  visit(exports, []);
  return found;
}
