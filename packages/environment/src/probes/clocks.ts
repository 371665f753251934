// The clocks that tell a busy test from one that waits or is starved. All in milliseconds.
import {performance} from 'node:perf_hooks';
import {readSystemFile} from '#core/system';

export interface Clocks {
  at: number;
  /** Of all threads. */
  cpu: number;
  /** On Linux, the main thread's time on a core and its time waiting for one. */
  thread?: {cpu: number; starved: number};
}

// Taken now, before a test can mock them.
export const now = performance.now.bind(performance);
const {nodeTiming} = performance;
const cpuUsage = process.cpuUsage.bind(process);

/** How long the event loop has had nothing to do. */
export const idleTime = (): number => nodeTiming.idleTime;

export function readClocks(): Clocks {
  const {user, system} = cpuUsage();
  const [running, waiting = 0] = (readSystemFile('/proc/self/schedstat') ?? '').split(' ').map(Number);
  return {
    at: now(),
    cpu: (user + system) / 1000,
    thread: running ? {cpu: running / 1e6, starved: waiting / 1e6} : undefined,
  };
}

export function spentBetween(start: Clocks, end: Clocks): {cpu: number; starved?: number} {
  return start.thread && end.thread
    ? {cpu: end.thread.cpu - start.thread.cpu, starved: end.thread.starved - start.thread.starved}
    : {cpu: end.cpu - start.cpu};
}
