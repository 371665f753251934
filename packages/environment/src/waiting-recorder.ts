import type {Circus} from '@jest/types';
import type {Bridge} from '../../core/dist/bridge';
import type {JobSpec, WorkerMessage} from '../../core/dist/protocol';
import {type Ask, askThrough} from './asking';
import {BlockClaims} from './block-claims';
import {Lane} from './lane';
import {linger} from './linger';
import {type Attachment, Recorder} from './recorder';
import type {Running} from './running';
import type {Session} from './session';
import {Stopwatch} from './stopwatch';

/** The recorder under the runner. It also makes circus wait: for a lock, a fixture or a share of a split file. */
export class WaitingRecorder extends Recorder {
  readonly bridge: Bridge;
  readonly #stopwatch = new Stopwatch();
  readonly #ask: Ask;
  #claims: BlockClaims | undefined;
  #lane: Lane | undefined;
  #state: Circus.State | undefined;
  #returnTimers: (() => void) | undefined;

  constructor(session: Session, job: JobSpec, tell: (message: WorkerMessage) => void) {
    super(session, job);
    const ask = askThrough(tell);
    this.#ask = question => this.#stopwatch.during(ask(question));
    this.bridge = {
      workerInfo: () => ({
        id: session.identity.workerId,
        count: job.workerCount ?? 1,
        runId: session.identity.runId,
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
    this.#claims = this.#lane = this.#state = this.#returnTimers = undefined;
    this.#stopwatch.clear();
    super.detach();
  }

  // eslint-disable-next-line @typescript-eslint/no-misused-promises -- circus awaits what a handler returns
  override handle(event: Circus.Event, state: Circus.State): void | Promise<void> {
    super.handle(event, state);
    const {running, job} = this;
    if (event.name === 'setup') {
      this.#state = state;
      this.#returnTimers?.();
      this.#returnTimers = undefined;
    }
    if (!running) return;
    switch (event.name) {
      case 'run_start':
        return this.#start(running);
      case 'run_describe_start':
        return this.#lane || this.#claims ? this.#enter(event.describeBlock, running) : undefined;
      case 'run_describe_finish':
        this.#claims?.leave(event.describeBlock);
        return job.lingerMs && !event.describeBlock.parent
          ? linger(job.lingerMs, () => this.marker.touch())
          : undefined;
      case 'test_start':
        if (this.#lane || job.hasFixtures) this.#stopwatch.tests.add(event.test);
        return this.#lane?.reach(event.test).then(() => undefined);
      case 'test_done':
      case 'test_skip':
      case 'test_todo':
        this.#stopwatch.tests.delete(event.test);
    }
  }

  #start(running: Running): Promise<void> | undefined {
    const {lane, listsTests} = this.job;
    this.#claims?.prepare(running);
    if (lane) this.#lane = new Lane(this.#ask, running, lane === 'single');
    return lane || listsTests
      ? this.#ask({type: 'collected', tests: running.tree.list}).then(() => undefined)
      : undefined;
  }

  async #enter(block: Circus.DescribeBlock, running: Running): Promise<void> {
    await this.#lane?.enter(block);
    await this.#claims?.enter(block, running);
  }
}
