import type {ChildProcess} from 'node:child_process';
import {subscribe, unsubscribe} from 'node:diagnostics_channel';
import {startTime} from '../../core/dist/process-table';
import {JOB_VARIABLE} from '../../core/dist/protocol';
import type {Session} from './session';

/**
 * Leaves the runner what it needs to end a job's processes if this one dies: a variable that all of them
 * inherit, and a journal line for each child, which may have been given an environment without it. Returns the undo.
 */
export function markChildren(session: Session, jobId: string): () => void {
  process.env[JOB_VARIABLE] = jobId;
  const onChild = (message: unknown): void => {
    const child = (message as {process: ChildProcess}).process;
    // The pid comes just after the announcement, and the test may die before any callback.
    Object.defineProperty(child, 'pid', {
      configurable: true,
      set(pid: number | undefined) {
        Object.defineProperty(child, 'pid', {
          value: pid,
          configurable: true,
          enumerable: true,
          writable: true,
        });
        const started = pid && startTime(pid);
        if (started) session.record({type: 'child', pid, started});
      },
    });
  };
  subscribe('child_process', onChild);
  return () => void unsubscribe('child_process', onChild);
}
