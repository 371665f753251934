import type {TestResult} from '@jest/test-result';
import type * as JestRunner from 'jest-runner';
import {requireFromJest} from '../../core/dist/jest-packages';
import type {Options} from '../../core/dist/options';
import {takeAnswer} from '../../environment/dist/asking';
import {openOwnSession} from '../../environment/dist/own-session';
import {runJob} from '../../environment/dist/run-job';
import {activate, activeSession} from '../../environment/dist/session';
import type {Run} from './run';
import type {Job, Outcome, Worker} from './worker';

/** Runs jobs inside Jest's process, through the stock runner. It records, but a death ends the run. */
export class InProcess implements Worker {
  readonly pid = process.pid;
  readonly started = Promise.resolve(true);
  readonly answer = takeAnswer;
  readonly #own: ReturnType<typeof openOwnSession>;
  #job: Job | undefined;
  #closed = false;

  constructor(
    private readonly owner: Run,
    env: NodeJS.ProcessEnv,
    {markerFile, crashLog}: Options,
  ) {
    const {runId, folder} = owner.store;
    const {rootDir} = owner.globalConfig;
    Object.assign(process.env, env);
    this.#own = openOwnSession({
      runId,
      folder,
      rootDir,
      markerFile,
      crashLog,
      workerId: 1,
      isMain: true,
      tell: message => this.#job?.onMessage(message),
    });
  }

  async run(job: Job): Promise<Outcome> {
    const previous = activeSession();
    this.#job = job;
    activate(this.#own.session);
    try {
      const reply = await runJob(this.#own.session, job.spec, job.project.config, () => this.#runStock(job));
      return {kind: 'replied', reply: {...reply, openHandles: []}};
    } finally {
      activate(previous);
      this.#job = undefined;
      if (this.#closed) this.#own.close();
    }
  }

  end(): Promise<undefined> {
    if (!this.#closed && !this.#job) this.#own.close();
    this.#closed = true;
    return Promise.resolve(undefined);
  }

  kill(): Promise<void> {
    return this.end();
  }

  activity(): undefined {
    return undefined;
  }

  #runStock({test}: Job): Promise<TestResult> {
    const {default: StockRunner} = requireFromJest<typeof JestRunner>('jest-runner');
    const stock = new StockRunner(this.owner.globalConfig, this.owner.request.context);
    return new Promise((resolve, reject) => {
      stock.on('test-file-success', ([, result]) => resolve(result));
      stock.on('test-file-failure', ([, error]) => reject(error));
      stock.runTests([test], this.owner.request.watcher, {serial: true}).catch(reject);
    });
  }
}
