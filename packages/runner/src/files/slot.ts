import {type Evidence, lastRecord} from '#core/causes';
import {type Finding, type FindingOf, isNote, timeoutState} from '#core/findings';
import {levelsOf, type TestFile} from '#core/options';
import {
  type Answers,
  type FixtureReply,
  type JobMessage,
  type Plan,
  type Question,
  WHOLE_FILE,
  type WorkerInfo,
} from '#core/protocol';
import {fileKey} from '#core/text';
import type {Project} from '../config/project';
import {endOrphans} from '../health/orphans';
import type {Plugins} from '../plugins/plugins';
import type {Reporting} from '../results/reporting';
import type {RunControl} from '../run-state/control';
import type {Findings} from '../run-state/findings';
import type {RunLog} from '../run-state/run-log';
import type {Dispatcher, Task} from '../scheduling/dispatcher';
import {type Outcome, recordsOf} from '../workers/contract';
import type {WorkerKeeper} from '../workers/keeper';
import type {FileRun} from './file-run';
import {JobChain} from './job-chain';
import type {ReportGate} from './report-gate';
import {readTrace} from './timeout-trace';

export interface SlotParts {
  control: RunControl;
  plugins: Plugins;
  log: RunLog;
  gate: ReportGate<FileRun>;
  findings: Findings;
  /** A keeper for workers that run beside the slot's own, and whose findings and deaths count for nothing. */
  sideKeeper: (worker: WorkerInfo) => WorkerKeeper;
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
    workers.onFinding = finding => this.#takeFinding(finding);
    workers.onEnded = async evidence => {
      await this.#leaveLastFile(evidence);
      parts.gate.set(info.id, 'open-handle', []);
    };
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
      this.parts.gate.set(this.info.id, 'working', [file]);

      do await this.#runChain(file);
      while (file.split?.hasMore && !this.parts.control.stopped);
      this.parts.gate.set(this.info.id, 'working', []);
      // Stock Jest starts nothing after the failure that makes it bail.
      if (this.parts.bails && file.hasFailures) await this.#leaveLastFile();
      await this.parts.reporting.room();
    }
    this.workers.close();
    await this.workers.end('finish');
  }

  async #runChain(file: FileRun): Promise<void> {
    const {id} = this.info;
    const chain = new JobChain(file, this.parts.plugins, this.parts.log);
    let hasLeftWork = false;
    for (let attempt; !this.parts.control.stopped && (attempt = chain.nextAttempt());) {
      const {reason, plan, timeout} = attempt;
      if (timeout) {
        await this.#traceTimeout(file, chain, plan, timeout, hasLeftWork);
        continue;
      }
      if (plan.earlierFile !== undefined && !(await this.#runPrelude(file, chain, plan))) continue;
      // After a death, another slot may have taken the chance to run alone.
      await this.dispatcher.waitForTurn(id);
      const start = Date.now();
      const outcome = await this.#runJob(file, chain, plan);
      if (this.parts.control.stopped) return;
      if (outcome.kind === 'died-idle') {
        if (plan.earlierFile === undefined) await this.#leaveLastFile(outcome.evidence);
        else if (!(await chain.takePreludeDeath(plan, outcome.evidence)))
          chain.next = {...plan, earlierFile: undefined};
        continue;
      }
      if (outcome.kind === 'needs-main-process') file.moveToJest(outcome.use);
      const died = outcome.kind === 'died';
      const job = died ? (outcome.evidence.marker.job ?? undefined) : undefined;
      file.addJob({workerId: id, start, end: Date.now(), died, job, reason}, outcome);
      await chain.take(outcome);
      if (outcome.kind !== 'replied') continue;
      this.parts.gate.set(id, 'last-run', [file]);
      this.#holdForHandles(outcome.reply.openFiles);
      hasLeftWork = outcome.reply.openFiles.some(open => open.file === file.file);
      // A further job needs a process that has run nothing of this file: addons and Node's own modules outlive
      // Jest's sandbox. Nor may a later file inherit a skipped teardown, a muted exit or an experiment's earlier file.
      const tainted =
        plan.skipHooks.includes('teardown') || plan.mutedExits?.length || plan.earlierFile !== undefined;
      if (tainted) await this.workers.end('kill');
      if (chain.next) await this.workers.end('replace');
      else if (
        !file.start?.heap &&
        (await this.workers.afterFile(file.host, file.file, outcome.reply)) === 'idle'
      )
        this.dispatcher.close(id);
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
    const outcome = await this.#runJob(earlier, new JobChain(earlier, parts.plugins, parts.log), prelude, {
      owner: file,
    });
    if (parts.control.stopped) return false;
    return outcome.kind === 'replied' || !(await chain.takePreludeDeath(plan, outcome.evidence));
  }

  /**
   * The slot's own worker waits meanwhile, so that later files find what they would under stock Jest. It is replaced
   * first if the file has left work in it, which may hold a port or a lock, or if a plugin expects one worker to an id.
   */
  async #traceTimeout(
    file: FileRun,
    chain: JobChain,
    plan: Plan,
    timeout: FindingOf<'timeout'>,
    hasLeftWork: boolean,
  ): Promise<void> {
    const {plugins, findings} = this.parts;
    if (!timeout.tracedTry) findings.countTrace();
    const mayGoOn = hasLeftWork || timeoutState(timeout.ms) !== 'waiting';
    if (mayGoOn || plugins.has('workerReady') || plugins.has('workerDown')) await this.workers.end('replace');
    const workers = this.parts.sideKeeper(this.info);
    await this.dispatcher.waitForTurn(this.info.id);
    const outcome = await this.#runJob(file, chain, plan, {workers});
    await workers.end('kill');
    const records = recordsOf(outcome);
    await endOrphans({marker: {job: lastRecord(records, 'job')?.job ?? null}, records});
    Object.assign(timeout, readTrace(timeout, outcome, plan.mode === 'replay'));
  }

  /** A failing finding goes to its file. If that has been reported, it goes to the file that this slot has in hand. */
  #takeFinding(observed: Finding): void {
    const {gate, findings} = this.parts;
    const own = this.#heldFile(observed);
    if (isNote(observed)) return own?.addNote(observed);
    const finding = findings.add(observed);
    const [file] = own
      ? [own]
      : [...gate.get(this.info.id, 'last-run'), ...gate.get(this.info.id, 'working')];
    if (finding?.level === 'fail') file?.addFailedFinding(finding);
  }

  /** Only at the worker's end is it known whether a handle stays open. */
  #holdForHandles(openFiles: readonly TestFile[]): void {
    const files = openFiles.flatMap(open => this.#heldFile(open) ?? []);
    this.parts.gate.set(
      this.info.id,
      'open-handle',
      files.filter(({project}) => levelsOf(project.options).openHandle === 'fail'),
    );
  }

  #heldFile(place: TestFile): FileRun | undefined {
    return this.parts.gate.find(file => fileKey(file.place) === fileKey(place));
  }

  /** Runs the job in a worker that was started for the project of `owner`. */
  async #runJob(
    file: FileRun,
    chain: JobChain,
    plan: Plan,
    {owner = file, workers = this.workers} = {},
  ): Promise<Outcome> {
    const worker = await workers.workerFor(owner.host);

    // A traced job is expected to die again, so start the next worker already.
    if (plan.purpose === 'trace') workers.prepareSuccessor(file.host);
    let questions = 0;
    const onMessage = (message: JobMessage): void => {
      if (message.type === 'case') return file.retry > 0 ? undefined : file.events.forward(message);
      if (message.type === 'unlock') return this.dispatcher.release(this.info.id);
      if (message.type === 'jest-changed') return file.noteJestChange(message);
      if (message.type === 'begun') return workers === this.workers ? void this.#leaveLastFile() : undefined;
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
    });
    this.dispatcher.releaseBlocks(this.info.id);
    await workers.after(outcome);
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
    if (evidence) await gate.get(this.info.id, 'last-run')[0]?.addIdleCrash(evidence);
    gate.set(this.info.id, 'last-run', []);
  }
}
