import type {TestResult} from '@jest/test-result';
import {jsonSafe, type TestCaseEvent, type Configs, type JobRequest, THROWN_BYTES} from '#core/protocol';
import {withPlainDetails} from '#core/verdicts';
import {loadTestWorker} from '../internals/test-worker';
import type {Ending, FileRunner} from './file-runner';

const plain = <Test extends TestCaseEvent['payload']>(test: Test): Test =>
  withPlainDetails(test, THROWN_BYTES.sent);

/** Runs files as one of stock Jest's workers does, where everything crosses as JSON. */
export class ParallelRunner implements FileRunner {
  readonly #testWorker = loadTestWorker();
  readonly #configs = new Map<string, string>();
  #current: Configs | undefined;

  receive({projectId, project}: JobRequest): Configs {
    // The pipe from the runner keeps this process alive instead, so a test finds as many active pipes as in stock Jest.
    process.channel?.unref();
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

  packCase(event: TestCaseEvent): TestCaseEvent {
    return {...event, payload: plain(event.payload)};
  }

  packEnding({result, error}: Ending): Ending {
    return result
      ? {result: {...result, testResults: result.testResults.map(plain)}}
      : {error: error && jsonSafe({...error, stack: error.stack ?? null}, THROWN_BYTES.sent)};
  }

  end(): void {
    // jest-worker's own listener would keep the process alive.
    process.removeAllListeners('message');
  }
}
