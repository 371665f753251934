// Relies on Node assigning `pid` to a ChildProcess just after publishing it on the diagnostics channel.
import type {ChildProcess} from 'node:child_process';
import {subscribe, unsubscribe} from 'node:diagnostics_channel';

/** Calls back at once with each new child's pid: a test may die before any event. Returns the undo. */
export function onChildPid(callback: (pid: number, args: string[]) => void): () => void {
  const onChild = (message: unknown): void => {
    const child = (message as {process: ChildProcess}).process;
    Object.defineProperty(child, 'pid', {
      configurable: true,
      set(pid: number | undefined) {
        Object.defineProperty(child, 'pid', {
          value: pid,
          configurable: true,
          enumerable: true,
          writable: true,
        });
        if (pid) callback(pid, child.spawnargs);
      },
    });
  };
  subscribe('child_process', onChild);
  return () => void unsubscribe('child_process', onChild);
}
