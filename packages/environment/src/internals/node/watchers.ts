// Relies on the bindings behind fs.watch and fs.watchFile, and on the symbol that leads from a handle to its owner.
import {ownerOf} from './sockets';
import {nodeBinding} from './unmockable-fs';

type Binding = Record<string, {prototype: {start?: (...args: unknown[]) => unknown}}>;

/** Calls back with each FSWatcher and StatWatcher as it starts. Neither keeps its path, or has a diagnostics channel. */
export function onWatcher(callback: (watcher: object, path: string) => void): void {
  for (const [binding, name] of [
    ['fs_event_wrap', 'FSEvent'],
    ['fs', 'StatWatcher'],
  ] as const) {
    const prototype = nodeBinding<Binding>(binding)?.[name]?.prototype;
    const start = prototype?.start;
    if (!prototype || !start) continue;
    Reflect.set(prototype, 'start', function (this: object, ...args: unknown[]) {
      callback(ownerOf(this), String(args[0]));
      return start.apply(this, args);
    });
  }
}
