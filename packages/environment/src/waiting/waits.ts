import type {Bridge, JobMessage, JobSpec, WorkerInfo} from '#core/protocol';
import {type Block, type CircusEvent, type CircusState, openBlock} from '../internals/circus-tree';
import {Stopwatch} from '../internals/stopwatch';
import type {Selection} from '../selection/selection';
import {BlockClaims} from './block-claims';
import {type Ask, askThrough} from './questions';
import {SplitPass} from './split-pass';

/** Under the runner, makes circus wait: for a lock, a fixture or a share of a split file. */
export class Waits {
  readonly bridge: Bridge;
  readonly #stopwatch = new Stopwatch();
  readonly #ask: Ask;
  #claims: BlockClaims | undefined;
  #pass: SplitPass | undefined;
  #state: CircusState | undefined;
  #started = false;
  #returnTimers: (() => void) | undefined;

  constructor(worker: WorkerInfo, send: (message: JobMessage) => void, onFixture: (name: string) => void) {
    const ask = askThrough(send);
    this.#ask = question => this.#stopwatch.during(ask(question));
    this.bridge = {
      workerInfo: () => worker,
      fixture: name => (onFixture(name), this.#ask({type: 'fixture', name})),
      claim: name => {
        if (this.#started)
          return 'must be called in a describe body or at the top level, not in a test or a hook';
        this.#claims ??= new BlockClaims(this.#ask, () => send({type: 'unlock'}));
        return void this.#claims.add(openBlock(this.#state), name);
      },
    };
  }

  /** Call before circus loads, so that the wait for a fixture counts against no timeout. */
  lendTimers(sandbox: typeof globalThis): void {
    this.#returnTimers = this.#stopwatch.lendTimers(sandbox);
  }

  /** Drops all references to the sandbox. */
  detach(): void {
    this.#returnTimers?.();
    this.#claims = this.#pass = this.#state = this.#returnTimers = undefined;
    this.#stopwatch.clear();
  }

  setUp(state: CircusState): void {
    this.#state = state;
    this.#returnTimers?.();
    this.#returnTimers = undefined;
  }

  /** The file has loaded. There is no `selection` if circus's tree cannot be read. */
  start({takes, listsTests}: JobSpec, selection: Selection | undefined): Promise<void> | undefined {
    this.#started = true;
    if (!selection) return this.#claims?.takeAll();
    this.#claims?.prepare(selection);
    if (takes) this.#pass = new SplitPass(this.#ask, selection, takes === 'single');
    return takes || listsTests
      ? this.#ask({type: 'collected', tests: selection.tree.list}).then(() => undefined)
      : undefined;
  }

  handle(event: CircusEvent, selection: Selection): Promise<void> | void {
    switch (event.name) {
      case 'run_describe_start':
        return this.#pass || this.#claims ? this.#enter(event.describeBlock, selection) : undefined;
      case 'run_describe_finish':
        return this.#claims?.leave(event.describeBlock);
      case 'test_start':
        this.#stopwatch.tests.add(event.test);
        return this.#pass?.claim(event.test).then(() => undefined);
      case 'test_done':
      case 'test_skip':
      case 'test_todo':
        this.#stopwatch.tests.delete(event.test);
    }
  }

  async #enter(block: Block, selection: Selection): Promise<void> {
    await this.#pass?.enter(block);
    await this.#claims?.enter(block, selection);
  }
}
