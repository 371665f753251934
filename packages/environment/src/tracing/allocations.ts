// Samples where the heap is allocated. A thread triggers each sample, because a test that fills it may never yield.
import {type HeapProfiler, type Runtime, Session as Inspector} from 'node:inspector';
import {fileURLToPath} from 'node:url';
import {Worker as Thread} from 'node:worker_threads';
import type {Allocation, JournalRecord} from '#core/formats';
import {innermostOwn, isUserFile, originalPosition, stackAbove} from '#core/stacks';
import {sampleMemory} from '#core/system';

const PROBE = 'jest-abort.allocations';
/** Fractions of the heap's limit at which to read the profile. The last leaves room for reading it. */
const LEVELS = [0.2, 0.35, 0.5, 0.65, 0.8];
const POLL_MS = 10;
const SHOWN_SITES = 4;

export class Allocations {
  #inspector: Inspector | undefined;
  #thread: Thread | undefined;
  #levels: number[] = [];
  #stack: string | undefined;

  constructor(
    private readonly record: (record: JournalRecord) => void,
    private readonly sourceMapOf: (path: string) => string | null | undefined,
  ) {}

  start(): void {
    this.#levels = [...LEVELS];
    this.#inspector = new Inspector();
    this.#inspector.connect();
    this.#inspector.post('HeapProfiler.startSampling', {samplingInterval: 128 * 1024});
    Reflect.set(globalThis, Symbol.for(PROBE), this.#sample);
    const ready = new Int32Array(new SharedArrayBuffer(4));
    const source = `(${pollMainThread.toString()})('${PROBE}', ${POLL_MS})`;
    this.#thread = new Thread(source, {eval: true, env: {}, execArgv: [], workerData: ready}).on(
      'error',
      () => undefined,
    );
    this.#thread.unref();
    Atomics.wait(ready, 0, 0, 2000);
  }

  stop(): void {
    void this.#thread?.terminate();
    this.#inspector?.disconnect();
    this.#thread = this.#inspector = this.#stack = undefined;
    Reflect.deleteProperty(globalThis, Symbol.for(PROBE));
  }

  /** Runs on the main thread, on top of whatever it was doing. */
  readonly #sample = (): void => {
    const {heap, limit = Infinity} = sampleMemory();
    const [level] = this.#levels;
    if (heap < (LEVELS[0] ?? 0) * limit) return;
    // Between two awaits, none of the user's code is on the stack.
    const stack = stackAbove(this.#sample);
    if (innermostOwn(stack)) this.#stack = stack;
    if (level === undefined || heap < level * limit) return;
    this.#levels = this.#levels.filter(later => later * limit > heap);
    this.#inspector?.post('HeapProfiler.getSamplingProfile', (error, reply) => {
      if (!error)
        this.record({type: 'allocations', sites: this.#sitesOf(reply.profile.head), stack: this.#stack});
    });
  };

  #sitesOf(head: HeapProfiler.SamplingHeapProfileNode): Allocation[] {
    type Frame = Runtime.CallFrame | undefined;
    const keyOf = (frame: Frame): string => `${frame?.url}:${frame?.lineNumber}:${frame?.columnNumber}`;
    const totals = new Map<string, {bytes: number; site: Frame; own: Frame}>();
    const visit = ({callFrame, selfSize, children}: typeof head, above: Frame, ownAbove: Frame): void => {
      // What a built-in function allocates counts for its caller.
      const site = callFrame.url ? callFrame : above;
      const own = isUserFile(callFrame.url) ? callFrame : ownAbove;
      const key = keyOf(site) + keyOf(own);
      totals.set(key, {bytes: (totals.get(key)?.bytes ?? 0) + selfSize, site, own});
      for (const child of children) visit(child, site, own);
    };
    visit(head, undefined, undefined);
    const largest = [...totals.values()].sort((a, b) => b.bytes - a.bytes).slice(0, SHOWN_SITES);
    return largest.flatMap(({bytes, site, own}) =>
      site && bytes >= Math.max(2 ** 20, (largest[0]?.bytes ?? 0) / 20)
        ? {bytes, site: this.#describe(site), via: own && own !== site ? this.#describe(own) : undefined}
        : [],
    );
  }

  #describe({functionName, url, lineNumber, columnNumber}: Runtime.CallFrame): string {
    const path = url.startsWith('file:') ? fileURLToPath(url) : url;
    const place = originalPosition(
      {line: lineNumber + 1, column: Math.max(0, columnNumber) + 1},
      this.sourceMapOf(path),
    );
    return `${functionName || '<anonymous>'} (${path}${place ? `:${Math.max(1, place.line)}` : ''})`;
  }
}

/** Its source text runs in the thread, so it cannot use anything from this module. */
function pollMainThread(probe: string, pollMs: number): void {
  const {workerData: ready} = require('node:worker_threads') as {workerData: Int32Array};
  const {Session} = require('node:inspector') as {Session: typeof Inspector};
  let waiting = false;
  setInterval(() => {
    if (waiting) return;
    waiting = true;
    // A new session for each sample: Node waits at exit for one that is open.
    const session = new Session();
    session.connectToMainThread();
    session.post('Runtime.evaluate', {expression: `globalThis[Symbol.for('${probe}')]?.()`}, () => {
      session.disconnect();
      waiting = false;
    });
  }, pollMs);
  Atomics.store(ready, 0, 1);
  Atomics.notify(ready, 0);
}
