import type {Circus} from '@jest/types';
import type {Bridge, JobSpec, WorkerMessage} from '#core/protocol';
import {Stopwatch} from '../internals/stopwatch';
import type {Attachment, CircusObserver} from '../recording/circus-observer';
import type {JobLog} from '../recording/job-log';
import {Recorder} from '../recording/recorder';
import {type Ask, askThrough} from './asking';
import {BlockClaims} from './block-claims';
import {linger} from './linger';
import {SplitPass} from './split-pass';

/** The recorder under the runner. It also makes circus wait: for a lock, a fixture or a share of a split file. */
export class WaitingRecorder extends Recorder {
  readonly bridge: Bridge;
  readonly #stopwatch = new Stopwatch();
  readonly #ask: Ask;
  #claims: BlockClaims | undefined;
  #pass: SplitPass | undefined;
  #state: Circus.State | undefined;
  #returnTimers: (() => void) | undefined;

  constructor(log: JobLog, job: JobSpec, tell: (message: WorkerMessage) => void) {
    super(log, job);
    const ask = askThrough(tell);
    this.#ask = question => this.#stopwatch.during(ask(question));
    this.bridge = {
      workerInfo: () => ({
        id: log.identity.workerId,
        count: job.workerCount ?? 1,
        runId: log.identity.runId,
      }),
      fixture: name => this.#ask({type: 'fixture', name}),
      claim: name => {
        if (this.collected)
          return 'must be called in a describe body or at the top level, not in a test or a hook';
        this.#claims ??= new BlockClaims(this.#ask, () => tell({type: 'unlock'}));
        return void this.#claims.add(this.#state?.currentDescribeBlock, name);
      },
    };
  }

  override attach(attachment: Attachment): void {
    super.attach(attachment);
    if (this.job.hasFixtures && this.wrapped)
      this.#returnTimers = this.#stopwatch.lendTimers(attachment.environment.global);
  }

  override detach(): void {
    this.#returnTimers?.();
    this.#claims = this.#pass = this.#state = this.#returnTimers = undefined;
    this.#stopwatch.clear();
    super.detach();
  }

  // eslint-disable-next-line @typescript-eslint/no-misused-promises -- circus awaits what a handler returns
  override handle(event: Circus.Event, state: Circus.State): void | Promise<void> {
    super.handle(event, state);
    const {observer, job} = this;
    if (event.name === 'setup') {
      this.#state = state;
      this.#returnTimers?.();
      this.#returnTimers = undefined;
    }
    if (!observer) return;
    switch (event.name) {
      case 'run_start':
        return this.#start(observer);
      case 'run_describe_start':
        return this.#pass || this.#claims ? this.#enter(event.describeBlock, observer) : undefined;
      case 'run_describe_finish':
        this.#claims?.leave(event.describeBlock);
        return job.linger?.afterFile === false && !event.describeBlock.parent
          ? linger(job.linger.ms, () => this.marker.touch())
          : undefined;
      case 'test_start':
        if (this.#pass || job.hasFixtures) this.#stopwatch.tests.add(event.test);
        return this.#pass?.reach(event.test).then(() => undefined);
      case 'test_done':
      case 'test_skip':
      case 'test_todo':
        this.#stopwatch.tests.delete(event.test);
    }
  }

  #start(observer: CircusObserver): Promise<void> | undefined {
    const {takes, listsTests} = this.job;
    this.#claims?.prepare(observer);
    if (takes) this.#pass = new SplitPass(this.#ask, observer, takes === 'single');
    return takes || listsTests
      ? this.#ask({type: 'collected', tests: observer.tree.list}).then(() => undefined)
      : undefined;
  }

  async #enter(block: Circus.DescribeBlock, observer: CircusObserver): Promise<void> {
    await this.#pass?.enter(block);
    await this.#claims?.enter(block, observer);
  }
}
