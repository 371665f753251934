import type * as JestUtil from 'jest-util';
import {requireFromJest, runInThisProcess} from '#core/internals';
import type {Options} from '#core/options';
import type {JobMessage} from '#core/protocol';
import {activate, activeSession, openOwnSession, runJob, takeAnswer} from '#environment';
import type {Interrupts} from '../run-state/interrupts';
import type {Ended, Job, Outcome, Worker, WorkerSetting} from './contract';

/** Jest's process runs one file at a time, however many slots ask. */
let turn: Promise<unknown> = Promise.resolve();

/** Runs jobs inside Jest's process, through the stock runner. It records, but a death ends the run. */
export class MainProcessWorker implements Worker {
  readonly pid = process.pid;
  readonly started = Promise.resolve(true);
  readonly rss = 0;
  readonly liveMemory = (): Promise<undefined> => Promise.resolve(undefined);
  readonly answer = takeAnswer;
  readonly #own: ReturnType<typeof openOwnSession>;
  #job: Job | undefined;
  #closed = false;

  constructor(
    private readonly setting: WorkerSetting,
    private readonly interrupts: Interrupts,
    env: NodeJS.ProcessEnv,
    {markerFile, crashLog}: Options,
  ) {
    const {runId, folder} = setting.log;
    const {rootDir} = setting.globalConfig;
    Object.assign(process.env, env);
    this.#own = openOwnSession({
      runId,
      folder,
      rootDir,
      markerFile,
      crashLog,
      workerId: 1,
      isMain: true,
      watching: setting.log.watching,
      mode: 'main-process',
      send: message => this.#send(message),
    });
  }

  run(job: Job): Promise<Outcome> {
    const outcome = turn.then(() => this.#run(job));
    turn = outcome.then(
      () => undefined,
      () => undefined,
    );
    return outcome;
  }

  end(): Promise<Ended> {
    if (!this.#closed && !this.#job) this.#own.close();
    this.#closed = true;
    return Promise.resolve({});
  }

  activity(): undefined {
    return undefined;
  }

  async #run(job: Job): Promise<Outcome> {
    const {globalConfig, context} = this.setting;
    job.onMessage({type: 'begun'});
    await job.announce();
    const previous = activeSession();
    const listenAgain = this.interrupts.leaveToNode();
    this.#job = job;
    activate(this.#own.session);
    try {
      const reply = await runJob(this.#own.session, job.spec, job.project.config, () =>
        runInThisProcess(job.test, globalConfig, context, job.onMessage),
      );
      return {kind: 'replied', reply};
    } finally {
      activate(previous);
      listenAgain();
      this.#job = undefined;
      if (this.#closed) this.#own.close();
    }
  }

  #send(message: JobMessage): void {
    const {deepCyclicCopy} = requireFromJest<typeof JestUtil>('jest-util');
    // As stock Jest does, so that a reporter cannot keep the sandbox alive.
    this.#job?.onMessage(message.type === 'case' ? deepCyclicCopy(message) : message);
  }
}
