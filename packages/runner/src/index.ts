import type * as JestRunner from 'jest-runner';
import {checkJestVersion, requireFromJest} from '#core/internals';
import {type Listeners, runTests} from '#runner';

checkJestVersion();
const StockRunner: typeof JestRunner.default = requireFromJest<typeof JestRunner>('jest-runner').default;

/** `runner: 'jest-abort/runner'` */
class AbortRunner extends StockRunner {
  static readonly default: typeof AbortRunner = AbortRunner;
  readonly #listeners: Listeners = new Map();

  override async runTests(
    tests: JestRunner.Test[],
    watcher: JestRunner.TestWatcher,
    {serial}: JestRunner.TestRunnerOptions,
  ): Promise<void> {
    await runTests({
      tests,
      watcher,
      serial,
      globalConfig: this._globalConfig,
      context: this._context,
      listeners: this.#listeners,
    });
  }

  override on<Name extends keyof JestRunner.TestEvents>(
    name: Name,
    listener: (data: JestRunner.TestEvents[Name]) => void | Promise<void>,
  ): () => void {
    const listeners = this.#listeners.get(name) ?? new Set();
    this.#listeners.set(name, listeners.add(listener));
    return () => void listeners.delete(listener);
  }
}

export = AbortRunner;
