// Finds the lines that keep a test busy, with V8's sampling profiler.
import {type Profiler, Session as Inspector} from 'node:inspector';
import {pathOf, type UserCode} from './user-code';

const SHOWN_LINES = 3;

export class HotLines {
  #inspector: Inspector | undefined;

  constructor(private readonly code: UserCode) {}

  start(): void {
    this.#inspector = new Inspector();
    this.#inspector.connect();
    this.#inspector.post('Profiler.enable');
    this.#inspector.post('Profiler.start');
  }

  stop(): void {
    this.#inspector?.disconnect();
    this.#inspector = undefined;
  }

  lines(): {lines: string[]} {
    let nodes: Profiler.ProfileNode[] = [];
    // In the same thread, the callback is called at once.
    this.#inspector?.post('Profiler.stop', (error, reply) => (nodes = error ? [] : reply.profile.nodes));
    const ticks = this.#ticksByLine(nodes);
    const total = nodes.reduce(
      (sum, {callFrame, hitCount = 0}) => sum + (callFrame.functionName === '(idle)' ? 0 : hitCount),
      0,
    );
    const lines = [...ticks]
      .sort(([, a], [, b]) => b - a)
      .filter(([, count]) => count >= total / 20)
      .slice(0, SHOWN_LINES)
      .map(([line, count]) => `${line}, ${Math.round((100 * count) / total)}% of the samples`);
    return {lines};
  }

  /** Time in a package or in Node counts for the user's function that called it. */
  #ticksByLine(nodes: readonly Profiler.ProfileNode[]): Map<string, number> {
    const ticks = new Map<string, number>();
    const callers = new Map<number, string | undefined>();
    const add = (line: string | undefined, count: number): unknown =>
      line && ticks.set(line, (ticks.get(line) ?? 0) + count);
    for (const {id, callFrame, hitCount = 0, positionTicks = [], children = []} of nodes) {
      const {url, functionName, lineNumber, columnNumber} = callFrame;
      const describe = (line: number, column: number): string | undefined => {
        const own = this.code.original({path: pathOf(url), line, column});
        return own && `${functionName || '<anonymous>'} (${own.path}:${own.line})`;
      };
      const own = describe(lineNumber + 1, columnNumber + 1);
      for (const child of children) callers.set(child, own ? `in calls from ${own}` : callers.get(id));
      // V8 gives no column, so the line's last mapping is taken.
      for (const {line, ticks: count} of own ? positionTicks : [])
        add(`at ${describe(line, 1e6) ?? own}`, count);
      if (!own) add(callers.get(id), hitCount);
    }
    return ticks;
  }
}
