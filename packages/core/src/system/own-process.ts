// What a process can read about itself on Linux.
import {readSystemFile} from './process-table';

/** The variables that this process was started with, or its current ones where the system does not keep them. */
export function startingVariables(): NodeJS.ProcessEnv {
  const entries = readSystemFile('/proc/self/environ')
    ?.split('\0')
    .flatMap(entry => {
      const split = entry.indexOf('=');
      return split > 0 ? [[entry.slice(0, split), entry.slice(split + 1)] as const] : [];
    });
  return entries?.length ? Object.fromEntries(entries) : {...process.env};
}

/** The most threads and processes that `ulimit -u` and a container allow. */
export function processLimit(): number {
  const ofUser = /^Max processes +(\d+)/m.exec(readSystemFile('/proc/self/limits') ?? '')?.[1];
  return Math.min(Number(ofUser) || Infinity, Number(readSystemFile('/sys/fs/cgroup/pids.max')) || Infinity);
}
