import {JOB_VARIABLE} from '#core/protocol';
import {startTime} from '#core/system';
import {onChildPid} from '../internals/child-pids';
import type {JobLog} from './job-log';

/**
 * Leaves the runner what it needs to end a job's processes if this one dies: a variable that all of them
 * inherit, and a journal line for each child, which may have been given an environment without it. Returns the undo.
 */
export function markChildren(log: JobLog, jobId: string): () => void {
  process.env[JOB_VARIABLE] = jobId;
  return onChildPid(pid => {
    const started = startTime(pid);
    if (started) log.record({type: 'child', pid, started});
  });
}
