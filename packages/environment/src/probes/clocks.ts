// The clocks that tell a busy test from one that waits or is starved. All in milliseconds.
import {openSync, readSync} from 'node:fs';
import {performance} from 'node:perf_hooks';
import {attempt} from '#core/system';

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
const read = readSync;
const buffer = Buffer.alloc(128);
let schedstat: number | undefined;

/** How long the event loop has had nothing to do. */
export const idleTime = (): number => nodeTiming.idleTime;

/** Call before any test can mock `fs`. */
export function openClocks(): void {
  schedstat = attempt(() => openSync('/proc/self/schedstat', 'r'));
}

export function readClocks(): Clocks {
  const {user, system} = cpuUsage();
  const fd = schedstat;
  const length = fd === undefined ? 0 : attempt(() => read(fd, buffer, 0, buffer.length, 0));
  const [running, waiting = 0] = buffer
    .toString('latin1', 0, length ?? 0)
    .split(' ')
    .map(Number);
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
