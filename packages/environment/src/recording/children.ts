import {JOB_VARIABLE, type JobSpec} from '#core/protocol';
import {startTime} from '#core/system';
import {fullName} from '#core/text';
import {onChildPid} from '../internals/node/child-pids';
import {noteCommand} from '../tracing/error-origins';
import type {Session} from './session';

/**
 * Leaves the runner what it needs to end a job's processes if this one dies: a variable that all of them
 * inherit, and a journal line for each child, which may have been given an environment without it. Returns the undo.
 */
export function markChildren(session: Session, {id, file}: JobSpec): () => void {
  process.env[JOB_VARIABLE] = id;
  return onChildPid((pid, args) => {
    const titlePath = session.recorder?.marker.test?.info.titlePath;
    noteCommand(args, {file, test: titlePath ? fullName(titlePath) : null});
    const started = startTime(pid);
    if (started) session.log.record({type: 'child', pid, started});
  });
}
