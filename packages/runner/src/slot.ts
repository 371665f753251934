import type {Evidence} from '../../core/dist/blame';
import type {Plan} from '../../core/dist/plan';
import type {WorkerInfo} from '../../core/dist/plugin-types';
import type {Answers, Question, WorkerMessage} from '../../core/dist/protocol';
import type {Dispatcher, Task} from './dispatcher';
import type {FileRun} from './file-run';
import {Lifecycle} from './lifecycle';
import type {Run} from './run';
import {NO_NEEDS} from './scheduler';
import {Share} from './share';
import type {Outcome} from './worker';

/** A place for one worker at a time. It keeps its id across their deaths. */
export class Slot {
  readonly workers: Lifecycle;
  /** The worker's last file. Its result waits until a death can no longer be its doing. */
  #held: FileRun | undefined;

  constructor(
    private readonly run: Run,
    private readonly dispatcher: Dispatcher,
    private readonly info: WorkerInfo,
  ) {
    this.workers = new Lifecycle(run, info, evidence => this.#settleHeld(evidence));
  }

  async work(): Promise<void> {
    // A slot that may be asked to help with a split file starts its worker while that file loads.
    const onWait = ({file, helps}: Task): void => (helps ? this.workers.warm(file.project) : undefined);
    for (let task; !this.run.stopped && (task = await this.dispatcher.next(this.info.id, onWait));) {
      const {file} = task;
      file.hold();
      do await this.#runShare(file);
      while (file.split?.hasMore && !this.run.stopped);
      file.release();
      // Stock Jest starts nothing after the failure that makes it bail.
      if (this.run.globalConfig.bail > 0 && file.hasFailures) this.#release();
      await this.run.reporting.room();
    }
    await this.workers.retire({quiet: false});
  }

  async #runShare(file: FileRun): Promise<void> {
    const {id} = this.info;
    const share = new Share(this.run, file);
    while (share.next && !this.run.stopped) {
      const plan = share.next;
      // After a death, another slot may have taken the chance to run alone.
      await this.dispatcher.acquire(id, NO_NEEDS);
      const start = Date.now();
      const outcome = await this.#runJob(file, share, plan);
      if (this.run.stopped) return;
      if (outcome.kind === 'died-idle') {
        await this.#settleHeld(outcome.evidence);
        continue;
      }
      if (outcome.kind === 'reached') {
        file.moveToJest(outcome.reach);
        await share.take(outcome);
        continue;
      }
      file.spans.push({workerId: id, start, end: Date.now(), died: outcome.kind === 'died'});
      await share.take(outcome);
      if (outcome.kind === 'died') continue;
      this.#release();
      this.#held = file.hold();
      if (plan.skipHooks.includes('teardown')) await this.workers.kill();
      if (this.workers.isSpent(file.host, file.file, outcome.reply)) await this.workers.retire({quiet: true});
    }
    file.addShare(share);
  }

  async #runJob(file: FileRun, share: Share, plan: Plan): Promise<Outcome> {
    const worker = await this.workers.workerFor(file.host);
    let questions = 0;
    const onMessage = (message: WorkerMessage): void => {
      if (message.type === 'case') return file.forward(message);
      if (message.type === 'unlock') return this.dispatcher.release(this.info.id);
      if (message.type !== 'ask') return this.#release();
      questions++;
      this.#answer(message.question, file, share)
        .then(value => worker.answer({answerTo: message.ask, value}))
        .catch((error: unknown) => this.run.fail(error))
        .finally(() => questions--);
    };
    const spec = {...share.specFor(plan), workerCount: this.info.count};
    const outcome = await worker.run({
      spec,
      test: file.test,
      project: file.project,
      onMessage,
      announce: () => file.announce(),
      waiting: () => questions > 0,
    });
    this.dispatcher.releaseBlocks(this.info.id);
    if (outcome.kind !== 'died-idle') this.#release();
    await this.workers.after(outcome);
    return outcome;
  }

  async #answer(question: Question, file: FileRun, share: Share): Promise<Answers[Question['type']]> {
    switch (question.type) {
      case 'lock':
        return {deadlock: await this.dispatcher.acquire(this.info.id, question.claim)};
      case 'fixture':
        return this.run.fixtures.use(question.name, file.project, this.info);
      case 'collected':
        await file.collect(question.tests);
        this.dispatcher.update();
        return null;
      case 'take': {
        const taken = file.split?.take(share.holding, question.id, this.info.count) ?? {mine: [], theirs: []};
        this.dispatcher.update();
        return taken;
      }
    }
  }

  async #settleHeld(evidence: Evidence | undefined): Promise<void> {
    if (evidence) await this.#held?.addIdleCrash(evidence);
    this.#release();
  }

  #release(): void {
    const file = this.#held;
    this.#held = undefined;
    file?.release();
  }
}
