import type {TestResult} from '@jest/test-result';
import {carriable, type CaseNews, type Configs, type JobRequest} from '#core/protocol';
import {loadTestWorker} from '../internals/test-worker';
import type {Ending, Manner} from './manner';

/** Runs files as one of stock Jest's workers does, where everything crosses as JSON. */
export class AsWorker implements Manner {
  readonly #testWorker = loadTestWorker();
  readonly #configs = new Map<string, string>();
  #current: Configs | undefined;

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
