import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import {testWorkerPath} from '../../core/dist/jest-packages';
import {carriable} from '../../core/dist/json';
import type {CaseNews, Configs, JobRequest} from '../../core/dist/protocol';
import type {Ending, Manner} from './manner';

interface TestWorker {
  setup(data: {
    serializableResolvers: Array<{config: Config.ProjectConfig; serializableModuleMap: unknown}>;
  }): unknown;
  worker: (data: Configs & {context: object; path: string}) => Promise<TestResult>;
}

/** Runs files as one of stock Jest's workers does, where everything crosses as JSON. */
export class AsWorker implements Manner {
  readonly #testWorker: TestWorker;
  readonly #configs = new Map<string, string>();
  #current: Configs | undefined;

  constructor() {
    // Jest's handler for uncaught errors lets the process run on until its output drains; Node's ends it at once.
    const listeners = process.listeners('uncaughtException');
    this.#testWorker = require(testWorkerPath()) as TestWorker;
    for (const listener of process.listeners('uncaughtException'))
      if (!listeners.includes(listener)) process.off('uncaughtException', listener);
  }

  receive({projectId, project}: JobRequest): Configs {
    if (project) this.#configs.set(projectId, JSON.stringify(project.configs));
    // A copy for each file, which may change it.
    return (this.#current = JSON.parse(this.#configs.get(projectId) ?? '') as Configs);
  }

  async run({job, project, context}: JobRequest): Promise<TestResult> {
    const configs = this.#current as Configs;
    if (project) {
      await this.#testWorker.setup({
        serializableResolvers: [{config: configs.config, serializableModuleMap: project.moduleMap}],
      });
    }
    // Called by the promise, so that this function is not in the stack of what it throws.
    return Promise.resolve({...configs, context, path: job.testPath}).then(this.#testWorker.worker);
  }

  packCase(news: CaseNews): CaseNews {
    return {...news, payload: withPlainDetails(news.payload)};
  }

  packEnding({result, error}: Ending): Ending {
    return result
      ? {result: {...result, testResults: result.testResults.map(withPlainDetails)}}
      : {error: error && carriable({...error, stack: error.stack ?? null})};
  }

  end(): void {
    // jest-worker's own listener would keep the process alive.
    process.removeAllListeners('message');
  }
}

function withPlainDetails<Test extends CaseNews['payload']>(test: Test): Test {
  return test.failureDetails?.length ? {...test, failureDetails: carriable(test.failureDetails)} : test;
}
