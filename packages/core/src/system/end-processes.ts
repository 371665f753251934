import type {ChildProcess} from 'node:child_process';
import {setTimeout as delay} from 'node:timers/promises';
import {attempt} from './attempt';
import type {ProcessEntry} from './process-table';

const POLL_MS = 20;
/** How long a killed process may take to disappear. */
const KILL_MS = 4000;

/** For each step, waits that long for a child to exit and then sends the signal. Resolves to whether any was sent. */
export async function endChild(
  child: ChildProcess,
  steps: ReadonlyArray<[waitMs: number, signal: NodeJS.Signals]>,
  waitForExit: (ms: number) => Promise<unknown>,
): Promise<boolean> {
  for (const [index, [waitMs, signal]] of steps.entries()) {
    await waitForExit(waitMs);
    if (child.exitCode !== null || child.signalCode !== null) return index > 0;
    child.kill(signal);
  }
  return true;
}

/**
 * Ends processes that are not our children, and so have to be polled with `find`. `onFound` is called once
 * for each, and may signal it. What is left after `graceMs` is killed.
 */
export async function endProcesses(
  find: () => ProcessEntry[],
  graceMs: number,
  onFound: (entry: ProcessEntry) => void,
): Promise<void> {
  const seen = new Set<number>();
  for (const began = performance.now(); performance.now() - began < graceMs + KILL_MS; await delay(POLL_MS)) {
    const found = find();
    if (found.length === 0) return;
    for (const entry of found) {
      if (!seen.has(entry.pid)) onFound(entry);
      seen.add(entry.pid);
      if (performance.now() - began > graceMs) signalProcess(entry.pid, 'SIGKILL');
    }
  }
}

/** Ignores errors: the process may have just ended, or belong to another user. */
export const signalProcess = (pid: number, signal: NodeJS.Signals): void =>
  void attempt(() => process.kill(pid, signal));

/** Windows has no process groups. There, Node's children end with it. */
export function signalGroup(leader: number, signal: NodeJS.Signals): void {
  if (process.platform !== 'win32') signalProcess(-leader, signal);
}
