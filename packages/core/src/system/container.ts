// Not `process.constrainedMemory()`: that also gives soft limits and `ulimit -v`, and misses the limit of a parent cgroup.
import {totalmem} from 'node:os';
import {readSystemFile} from './process-table';

/** The memory that all processes of this container may use together, if that is less than the machine's. */
export function containerLimit(read = readSystemFile, machine = totalmem()): number | undefined {
  const files = (read('/proc/self/cgroup') ?? '').split('\n').flatMap(line => {
    const [, controllers, group = ''] = /^\d+:([^:]*):(.*)/.exec(line) ?? [];
    const isV1 = controllers?.split(',').includes('memory');
    if (controllers !== '' && !isV1) return [];
    const [mount, name] = isV1
      ? ['/sys/fs/cgroup/memory', 'memory.limit_in_bytes']
      : ['/sys/fs/cgroup', 'memory.max'];
    const parts = group.split('/').filter(Boolean);
    return Array.from({length: parts.length + 1}, (_, depth) =>
      [mount, ...parts.slice(0, depth), name].join('/'),
    );
  });
  const limit = Math.min(...files.map(path => Number(read(path)) || Infinity));
  return limit < machine ? limit : undefined;
}
