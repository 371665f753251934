import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type * as JestRunner from 'jest-runner';
import type {TestCaseEvent} from '../protocol/messages';
import {requireFromJest} from './jest-packages';

// Relies on jest-runner running a file in this process when given `serial`, and on its setting JEST_WORKER_ID.

/** Runs one file in this process, by stock Jest's in-band path. `onTestCase` gets a custom testRunner's events. */
export function runInThisProcess(
  test: JestRunner.Test,
  globalConfig: Config.GlobalConfig,
  context: JestRunner.TestRunnerContext,
  onTestCase: (event: TestCaseEvent) => void,
): Promise<TestResult> {
  const {default: StockRunner} = requireFromJest<typeof JestRunner>('jest-runner');
  const stock = new StockRunner(globalConfig, context);
  const watcher = {isInterrupted: () => false} as JestRunner.TestWatcher;
  return new Promise((resolve, reject) => {
    stock.on('test-file-success', ([, result]) => resolve(result));
    stock.on('test-file-failure', ([, error]) => reject(error));
    for (const event of ['test-case-start', 'test-case-result'] as const)
      stock.on(event, ([, payload]) => onTestCase({type: 'case', event, id: '', payload: payload as object}));
    // Stock Jest sets it to 1, but a file that is split has several workers.
    const id = process.env.JEST_WORKER_ID;
    stock.runTests([test], watcher, {serial: true}).catch(reject);
    process.env.JEST_WORKER_ID = id ?? '1';
  });
}
