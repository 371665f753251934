import type {Config} from '@jest/types';
import type {RunRecord} from '../../core/dist/formats';
import {type JestRun, openJestRun} from '../../core/dist/jest-run';
import type {Options} from '../../core/dist/options';
import {logRun, newRunId, pruneRuns} from '../../core/dist/run-folder';

const stores = new WeakMap<object, Store>();
/** In watch mode the process that wrote these is still alive, so it has to say that they are over. */
const earlierRuns = new Set<string>();

/** A run's folder. */
export class Store {
  readonly runId: string;
  readonly folder: string;
  readonly header: JestRun;
  /** Set once a marker or journal was found damaged; later workers then report over a pipe as well. */
  damaged = false;

  /** Jest makes one runner per set of runner options, but one watcher per run. */
  static for(watcher: object, options: Options, globalConfig: Config.GlobalConfig): Store {
    const store = stores.get(watcher) ?? new Store(options, globalConfig);
    stores.set(watcher, store);
    return store;
  }

  private constructor(
    private readonly options: Options,
    globalConfig: Config.GlobalConfig,
  ) {
    this.header = openJestRun(globalConfig, options, process.pid, newRunId());
    this.runId = this.header.runId;
    this.folder = this.header.folder;
  }

  log(record: RunRecord): void {
    logRun(this.folder, record);
  }

  prune(): void {
    pruneRuns(this.options.dir, earlierRuns);
  }

  finish(interruptedBy?: string): void {
    this.log({type: 'finished', at: new Date().toISOString(), interruptedBy});
    earlierRuns.add(this.folder);
  }
}
