import type {Evidence} from '#core/causes';
import {
  type Answers,
  type FixtureReply,
  type JobMessage,
  type Plan,
  type Question,
  WHOLE_FILE,
  type WorkerInfo,
} from '#core/protocol';
import type {Project} from '../config/project';
import type {Plugins} from '../plugins/plugins';
import type {Reporting} from '../results/reporting';
import type {RunControl} from '../run-state/control';
import type {RunLog} from '../run-state/run-log';
import type {Dispatcher, Task} from '../scheduling/dispatcher';
import {NO_NEEDS} from '../scheduling/scheduler';
import type {Outcome} from '../workers/contract';
import type {WorkerKeeper} from '../workers/keeper';
import type {FileRun} from './file-run';
import {JobChain} from './job-chain';
import type {ReportGate} from './report-gate';

export interface SlotParts {
  control: RunControl;
  plugins: Plugins;
  log: RunLog;
  gate: ReportGate<FileRun>;
  reporting: Pick<Reporting, 'room'>;
  /** Jest was given --bail. */
  bails: boolean;
  useFixture: (name: string, project: Project, worker: WorkerInfo) => Promise<FixtureReply>;
}

/** A place for one worker at a time. It keeps its id across their deaths. */
export class Slot {
  readonly #ran = new Map<string, FileRun>();

  constructor(
    private readonly parts: SlotParts,
    private readonly workers: WorkerKeeper,
    private readonly dispatcher: Dispatcher<FileRun>,
    private readonly info: WorkerInfo,
  ) {
    workers.onEnded = evidence => this.#leaveLastFile(evidence);
  }

  async work(): Promise<void> {
    // A slot that may be asked to help with a split file starts its worker while that file loads.
    const onWait = ({file, helps}: Task<FileRun>): void =>
      helps ? this.workers.warm(file.project) : undefined;
    for (
      let task;
      !this.parts.control.stopped && (task = await this.dispatcher.next(this.info.id, onWait));
    ) {
      const {file} = task;
      this.parts.gate.setWorking(this.info.id, file);
      do await this.#runChain(file);
      while (file.split?.hasMore && !this.parts.control.stopped);
      this.parts.gate.setWorking(this.info.id, undefined);
      // Stock Jest starts nothing after the failure that makes it bail.
      if (this.parts.bails && file.hasFailures) await this.#leaveLastFile();
      await this.parts.reporting.room();
    }
    await this.workers.end('finish');
  }

  async #runChain(file: FileRun): Promise<void> {
    const {id} = this.info;
    const chain = new JobChain(file, this.parts.plugins, this.parts.log);
    while (chain.next && !this.parts.control.stopped) {
      const plan = chain.next;
      if (plan.earlierFile !== undefined && !(await this.#runPrelude(file, chain, plan))) continue;
      // After a death, another slot may have taken the chance to run alone.
      await this.dispatcher.acquire(id, NO_NEEDS);
      const start = Date.now();
      const outcome = await this.#runJob(file, chain, plan);
      if (this.parts.control.stopped) return;
      if (outcome.kind === 'died-idle') {
        if (plan.earlierFile === undefined) await this.#leaveLastFile(outcome.evidence);
        else if (!(await chain.takePreludeDeath(plan, outcome.evidence)))
          chain.next = {...plan, earlierFile: undefined};
        continue;
      }
      if (outcome.kind === 'needs-main-process') {
        file.moveToJest(outcome.use);
        await chain.take(outcome);
        continue;
      }
      file.spans.push({workerId: id, start, end: Date.now(), died: outcome.kind === 'died'});
      await chain.take(outcome);
      if (outcome.kind === 'died') continue;
      this.parts.gate.setLastRun(id, file);
      // A further job needs a process that has run nothing of this file: addons and Node's own modules outlive
      // Jest's sandbox. Nor may a later file inherit a skipped teardown, a muted exit or an experiment's earlier file.
      const tainted =
        plan.skipHooks.includes('teardown') || plan.mutedExits?.length || plan.earlierFile !== undefined;
      if (tainted) await this.workers.end('kill');
      if (chain.next || this.workers.isSpent(file.host, file.file, outcome.reply))
        await this.workers.end('replace');
    }
    file.addChain(chain, chain.share);
    this.#ran.set(file.file, file);
  }

  /** Runs the earlier file that an experiment needs, and discards its result. False if the job is not to run. */
  async #runPrelude(file: FileRun, chain: JobChain, plan: Plan): Promise<boolean> {
    const earlier = this.#ran.get(plan.earlierFile ?? '');
    if (!earlier || (await this.dispatcher.acquire(this.info.id, earlier.needs))) return true;
    const prelude: Plan = {...WHOLE_FILE, mode: 'replay', purpose: 'prelude'};
    const {parts} = this;
    const outcome = await this.#runJob(
      earlier,
      new JobChain(earlier, parts.plugins, parts.log),
      prelude,
      file,
    );
    if (parts.control.stopped) return false;
    return outcome.kind === 'replied' || !(await chain.takePreludeDeath(plan, outcome.evidence));
  }

  /** Runs the job in a worker that was started for the project of `owner`. */
  async #runJob(file: FileRun, chain: JobChain, plan: Plan, owner: FileRun = file): Promise<Outcome> {
    const worker = await this.workers.workerFor(owner.host);
    // A traced job is expected to die again, so start the next worker already.
    if (plan.purpose === 'trace') this.workers.prepareSuccessor(file.host);
    let questions = 0;
    const onMessage = (message: JobMessage): void => {
      if (message.type === 'case') return file.events.forward(message);
      if (message.type === 'unlock') return this.dispatcher.release(this.info.id);
      if (message.type === 'jest-changed') return file.noteJestChange(message);
      if (message.type === 'begun') return void this.#leaveLastFile();
      questions++;
      this.#answer(message.question, file, chain)
        .then(value => worker.answer({answerTo: message.ask, value}))
        .catch((error: unknown) => this.parts.control.fail(error))
        .finally(() => questions--);
    };
    const spec = {...chain.specFor(plan), workerCount: this.info.count};
    const outcome = await worker.run({
      spec,
      test: file.test,
      project: file.project,
      onMessage,
      announce: () => file.events.announce(),
      waiting: () => questions > 0 || !file.project.recordsTests,
      onDeath: () => this.workers.prepareSuccessor(file.host),
    });
    this.dispatcher.releaseBlocks(this.info.id);
    await this.workers.after(outcome);
    return outcome;
  }

  async #answer(question: Question, file: FileRun, chain: JobChain): Promise<Answers[Question['type']]> {
    switch (question.type) {
      case 'lock':
        return {deadlock: await this.dispatcher.acquire(this.info.id, question.claim)};
      case 'fixture':
        return this.parts.useFixture(question.name, file.project, this.info);
      case 'collected':
        await file.collect(question.tests);
        this.dispatcher.update();
        return null;
      case 'take': {
        const taken = file.split?.take(chain.share, question.id, this.info.count) ?? {mine: [], theirs: []};
        this.dispatcher.update();
        return taken;
      }
    }
  }

  /** The worker is past the file that it ran last. `evidence` is of its death, which is then that file's. */
  async #leaveLastFile(evidence?: Evidence): Promise<void> {
    const {gate} = this.parts;
    if (evidence) await gate.lastRun(this.info.id)?.addIdleCrash(evidence);
    gate.setLastRun(this.info.id, undefined);
  }
}
