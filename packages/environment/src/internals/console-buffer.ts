// Relies on the `_buffer` and `_log` of Jest's consoles.
import type {ConsoleEntry} from '#core/formats';
import {clip, lastLines} from '#core/text';

/** Characters of console output that the journal takes from one test. */
const BUDGET = 1024 * 1024;
const TAIL_LINES = 10;

export interface ConsoleSink {
  /** The running test's id, if exactly one is running. */
  owner(): string | null;
  record(id: string | null, entry: ConsoleEntry): void;
  overflow(lastLines: string[]): void;
}

/**
 * Copies console output to the sink as it happens; Jest only hands it over when the file ends. Hooks the
 * buffer rather than the console's methods, which would shift the origin Jest prints. Returns the undo.
 */
export function captureConsole(testConsole: unknown, sink: ConsoleSink): () => void {
  const buffer = (testConsole as {_buffer?: unknown} | undefined)?._buffer as ConsoleEntry[] | undefined;
  if (!Array.isArray(buffer)) return () => undefined;
  const spent = new Map<string | null, number>();
  let tail: string[] = [];

  const copy = (entry: ConsoleEntry): void => {
    const id = sink.owner();
    const message = String(entry.message);
    const before = spent.get(id) ?? 0;
    const after = before + message.length + entry.origin.length;
    spent.set(id, after);
    if (after <= BUDGET) return sink.record(id, entry);
    if (before <= BUDGET) {
      tail = [];
      sink.record(id, {
        ...entry,
        message: `${clip(message, BUDGET - before)}\n[jest-abort: further console output cut]`,
      });
    }
    tail = [...tail, ...lastLines(message.slice(-4000), Infinity)].slice(-TAIL_LINES);
    sink.overflow(tail);
  };

  buffer.forEach(copy);
  Object.defineProperty(buffer, 'push', {
    configurable: true,
    value(entry: ConsoleEntry): number {
      copy(entry);
      return Array.prototype.push.call(buffer, entry);
    },
  });
  return () => void Reflect.deleteProperty(buffer, 'push');
}

/**
 * Once a file has ended, Jest replaces its console's `_log` by one that complains. This calls back before each such
 * complaint, from a getter, so that Jest's own stack for it stays as it is.
 */
export function onLateLog(testConsole: object, callback: () => void): void {
  const original: unknown = Reflect.get(testConsole, '_log');
  let frozen: unknown;
  if (typeof original !== 'function') return;
  Object.defineProperty(testConsole, '_log', {
    configurable: true,
    get: () => (frozen ? (callback(), frozen) : original),
    set: (to: unknown) => (frozen = to),
  });
}
