// Relies on Node's `spawn_sync` binding, which all of child_process's synchronous functions call.
import {nodeBinding} from './unmockable-fs';

interface SpawnSync {
  spawn: (options: {args?: string[]}) => unknown;
}

/** Wraps each synchronous command, out of sight of tests: they see only child_process's own functions. */
export function aroundCommands(around: <Result>(args: string[], run: () => Result) => Result): void {
  const binding = nodeBinding<SpawnSync>('spawn_sync');
  const spawn = binding?.spawn;
  if (binding && spawn)
    binding.spawn = options => around(options.args ?? [], () => spawn.call(binding, options));
}
