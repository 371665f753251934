// What Linux tells a process of itself.
import {readFileSync} from 'node:fs';
import {attempt} from './attempt';

const read = (path: string): string | undefined => attempt(() => readFileSync(path, 'utf8'));

/** The variables that this process was started with. Where the system does not tell, those that it has now. */
export function startingVariables(): NodeJS.ProcessEnv {
  const entries = read('/proc/self/environ')
    ?.split('\0')
    .flatMap(entry => {
      const split = entry.indexOf('=');
      return split > 0 ? [[entry.slice(0, split), entry.slice(split + 1)] as const] : [];
    });
  return entries?.length ? Object.fromEntries(entries) : {...process.env};
}

/** The most threads and processes that `ulimit -u` and a container allow. */
export function processLimit(): number {
  const ofUser = /^Max processes +(\d+)/m.exec(read('/proc/self/limits') ?? '')?.[1];
  return Math.min(Number(ofUser) || Infinity, Number(read('/sys/fs/cgroup/pids.max')) || Infinity);
}
