// Tells the clock of the running job when modules run and are transformed.
import {types} from 'node:util';
import {onRunningModule} from '../internals/runtime-hooks';
import {aroundTransforms} from '../internals/transform-hooks';
import type {TimeSplit} from './time-split';

export class LoadWatcher {
  split: TimeSplit | undefined;
  #watchesModules = false;

  static async install(): Promise<LoadWatcher> {
    const watcher = new LoadWatcher();

    await aroundTransforms((_, run) => {
      const {split} = watcher;
      const end = (): void => split?.countTransforms(-1);
      let result: unknown;
      split?.countTransforms(1);
      try {
        return (result = run());
      } finally {
        if (types.isPromise(result)) result.then(end, end);
        else end();
      }
    });
    return watcher;
  }

  watchModules(): void {
    if (!this.#watchesModules) onRunningModule(path => this.split?.run(path));
    this.#watchesModules = true;
  }
}
