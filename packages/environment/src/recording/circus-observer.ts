import type {JestEnvironment} from '@jest/environment';
import type {Circus, Config} from '@jest/types';
import type {Position, SnapshotUse, TestInfo, Verdict} from '#core/formats';
import {jestMajor, type SnapshotState} from '#core/internals';
import type {JobSpec} from '#core/protocol';
import {belongsTo, blankVerdict, forJournal, fullName} from '#core/verdicts';
import {willRetry} from '../internals/circus-retries';
import {SnapshotCapture} from '../internals/snapshot-capture';
import {Selection} from '../selection/selection';
import {StandIns} from '../selection/stand-ins';
import {TestTree} from '../selection/test-tree';
import {ownedBy, type Owner} from '../tracing/owners';
import {errorText, verdictOf} from './circus-verdict';
import type {JobLog} from './job-log';
import type {MarkerState} from './marker';

export interface Attachment {
  environment: JestEnvironment;
  config: Config.ProjectConfig;
  testPath: string;
  /** These two are known only to the circus wrapper. The first says whether the environment hears of tests. */
  listens?: boolean;
  sourceMap?: (path: string) => string | null;
}

interface Parts {
  job: JobSpec;
  marker: MarkerState;
  /** The circus wrapper passes on what circus reports, so results need not be made up from events. */
  wrapped: boolean;
  log: JobLog;
  attachment: Attachment;
  state: Circus.State;
  places: WeakMap<object, Position | null>;
  snapshotState: SnapshotState | undefined;
}

const isBlockHook = ({type}: Circus.Hook): boolean => type === 'beforeAll' || type === 'afterAll';

/** Turns circus's events into marker and journal, from the moment a file's tests are known. */
export class CircusObserver {
  readonly tree: TestTree;
  readonly selection: Selection;
  readonly standIns: StandIns;
  /** Ids in reported order, and those this job left out. Set at the end of a job that does not run alone. */
  outcome: {order: string[]; leftOut: Set<string>} | undefined;
  readonly #marker: MarkerState;
  readonly #unreached = new WeakSet<Circus.TestEntry>();
  readonly #snapshots: SnapshotCapture | undefined;
  readonly #snapshotUses = new Map<string, SnapshotUse[]>();
  /** Tests whose start or result circus is about to report. */
  readonly #unreported = {start: [] as Circus.TestEntry[], result: [] as Circus.TestEntry[]};
  #current: TestInfo | undefined;
  /** Jest before 29.6 sends no `test_started`: there, a test that is reached and not skipped has started. */
  #reached: Circus.TestEntry | undefined;
  #errorsSeen = 0;
  #disown: (() => void) | undefined;

  constructor(private readonly parts: Parts) {
    const {job, marker, log, attachment, state, places, snapshotState} = parts;
    const {plan, alone} = job;
    const {rootDir, prettierPath} = attachment.config;
    this.#marker = marker;
    this.tree = new TestTree(state, places, plan.known);
    this.selection = new Selection(this.tree, state, plan);
    this.#snapshots =
      snapshotState &&
      new SnapshotCapture(snapshotState, alone, {
        used: use => this.#noteSnapshot(use),
        saved: summary => log.record({type: 'saved', summary}),
      });
    this.standIns = new StandIns(this.tree, plan, {
      useUpSnapshots: names => this.#snapshots?.useUp(names),
      waited: key => log.record({type: 'waited', key}),
    });
    const hooks = [...this.tree.blocks].flatMap(block => block.hooks);
    this.#markOwners(hooks);
    log.record({
      type: 'tests',
      tests: this.tree.list,
      snapshotFile: this.#snapshots
        ? {...this.#snapshots.file, rootDir, prettierPath: prettierPath ?? null}
        : null,
      sourceMap: attachment.sourceMap?.(attachment.testPath),
      afterAllHooks: hooks.filter(({type}) => type === 'afterAll').length,
      seesFailures: attachment.listens !== false || hooks.some(({type}) => type.startsWith('after')),
      at: new Date().toISOString(),
      storedKeys: alone ? undefined : (this.#snapshots?.storedKeys ?? []),
    });
    this.#marker.enter('between');
  }

  handle(event: Circus.Event, state: Circus.State): void {
    const reached = this.#reached;
    this.#reached = event.name === 'test_start' && jestMajor() < 30 ? event.test : undefined;
    if (reached && !['test_started', 'test_skip', 'test_todo'].includes(event.name))
      this.#handleTest({name: 'test_started', test: reached}, reached, state);
    const ended = event.name === 'hook_success' || event.name === 'hook_failure' ? event.hook : undefined;
    const hook = ended?.type === 'afterAll' ? this.#marker.hookId : undefined;
    if (ended) this.#endHook(ended);
    else if ('test' in event && event.test) this.#handleTest(event, event.test, state);
    else if (event.name === 'hook_start') this.#startHook(event.hook, state);
    else if (event.name === 'run_describe_start') this.#enter(event.describeBlock, state);
    else if (event.name === 'run_finish') this.#finish(state);

    const {log} = this.parts;
    if (hook && event.name === 'hook_success') log.record({type: 'passed', hook});
    while (this.#errorsSeen < state.unhandledErrors.length) {
      const error: unknown = state.unhandledErrors[this.#errorsSeen++];
      if (!this.standIns.threw(error)) log.record({type: 'error', message: errorText(error), hook});
    }
  }

  /** What the user's environment is told: nothing of the tests that only we leave out. */
  asHeard(event: Circus.Event): Circus.Event | undefined {
    const aboutOurs =
      (event.name === 'test_start' || event.name === 'test_skip') && this.selection.leftOut.has(event.test);
    return aboutOurs ? undefined : this.standIns.asHeard(event);
  }

  /** Takes what circus tells Jest about a test, and returns that test's id unless a retry will overrule it. */
  reported(kind: 'start' | 'result', told: {fullName: string; failureDetails?: unknown[]}): string {
    const waiting = this.#unreported[kind];
    const index =
      waiting.length > 1
        ? waiting.findIndex(test => fullName(this.#info(test).titlePath) === told.fullName)
        : 0;
    const [test] = waiting.splice(Math.max(0, index), 1);
    if (!test) return '';
    if (kind === 'start') return this.#info(test).id;
    return this.#recordResult(test, forJournal(told as Verdict)) ? this.#info(test).id : '';
  }

  #handleTest(event: Circus.Event, test: Circus.TestEntry, state: Circus.State): void {
    const info = this.#info(test);
    const {wrapped, job} = this.parts;
    switch (event.name) {
      case 'test_start':
        return this.selection.reach(test);
      case 'test_started':
        if (wrapped) this.#unreported.start.push(test);
        if (this.selection.startsEarly(test)) return;
        if (!test.concurrent) this.#current = info;
        return this.#marker.startTest(info, test.timeout || state.testTimeout);
      case 'test_fn_start':
        if (test.errors.length > 0) this.#unreached.add(test);
        this.standIns.startTest(test);
        return this.#marker.moveTest(info.id, 'test', test.timeout || state.testTimeout);
      case 'test_done':
        // Cleared first: a death before the result is written must not blame a test that got through.
        this.#marker.stopTest(info.id);
        this.standIns.end(test);
        if (wrapped) this.#unreported.result.push(test);
        else this.#recordResult(test, verdictOf(test, info));
        return;
      case 'test_todo':
        if (wrapped) this.#unreported.result.push(test);
        return;
      case 'test_skip':
        if (info.off) return;
        if (this.selection.leftOut.has(test)) this.#snapshots?.useUp(job.plan.snapshotNames[info.id]);
        else this.#recordResult(test, blankVerdict(info.titlePath, 'pending'));
    }
  }

  #startHook(hook: Circus.Hook, state: Circus.State): void {
    const timeout = hook.timeout || state.testTimeout;
    if (isBlockHook(hook)) {
      const {titlePath, range} = this.tree.describe(hook.parent);
      const place = this.parts.places.get(hook) ?? null;
      this.#marker.setBlockHook({
        phase: hook.type,
        titlePath,
        timeout,
        hook: {id: this.tree.hookId(hook), range, place},
      });
    } else if (this.#current && hook !== state.rootDescribeBlock.hooks[0]) {
      // The root's first hook is Jest's own, for resetting mocks.
      const hookId = this.tree.hookId(hook);
      this.#marker.moveTest(this.#current.id, hook.type, timeout, hookId);
      // What it starts belongs to the test that it runs for.
      const {fn} = hook;
      const owned = (hook.fn = ownedBy(this.#owner(this.#current.id, this.#current.titlePath), fn));
      this.#disown = () => void (hook.fn === owned && (hook.fn = fn));
      this.standIns.startHook(hook, hookId, this.#current.id);
    }
  }

  #endHook(hook: Circus.Hook): void {
    if (isBlockHook(hook)) return this.#marker.setBlockHook(undefined);
    this.standIns.end(hook);
    this.#disown?.();
  }

  #enter(block: Circus.DescribeBlock, state: Circus.State): void {
    this.selection.enter(block);
    if (!block.parent) this.#followEarlyStarters(state);
  }

  #markOwners(hooks: readonly Circus.Hook[]): void {
    for (const [test, {id, off, titlePath}] of this.tree.infos)
      if (!off) test.fn = ownedBy(this.#owner(id, titlePath), test.fn);
    for (const hook of hooks.filter(isBlockHook))
      hook.fn = ownedBy(this.#owner(this.tree.hookId(hook)), hook.fn);
  }

  #owner(id: string, titlePath?: readonly string[]): Owner {
    const {job} = this.parts;
    return {origin: {file: job.file, test: titlePath ? fullName(titlePath) : null}, id, job: job.id};
  }

  #followEarlyStarters(state: Circus.State): void {
    for (const [test, info] of this.tree.infos) {
      if (info.off || test.mode === 'skip' || !this.selection.startsEarly(test)) continue;
      const body = test.fn as () => unknown;
      const stop = (): void => this.#marker.stopTest(info.id);
      test.fn = (() => {
        this.#marker.startTest(info, test.timeout || state.testTimeout);
        let returned: unknown;
        try {
          return (returned = body());
        } finally {
          Promise.resolve(returned).then(stop, stop);
        }
      }) as Circus.TestFn;
    }
  }

  #noteSnapshot(use: SnapshotUse): void {
    const flights = [...this.#marker.flights.values()];
    const owner =
      this.#marker.flight ??
      flights.find(({info}) => belongsTo(use.key, new Set([fullName(info.titlePath)]))) ??
      flights.at(-1);
    this.parts.log.record({
      type: 'snapshot',
      id: owner?.info.id,
      hook: owner ? owner.eachHook : this.#marker.hookId,
      use,
    });
    if (!owner) return;
    const uses = this.#snapshotUses.get(owner.info.id) ?? [];
    uses.push(use);
    this.#snapshotUses.set(owner.info.id, uses);
  }

  /** Returns whether the verdict is final. */
  #recordResult(test: Circus.TestEntry, verdict: Verdict): boolean {
    const {id} = this.#info(test);
    const {log, state, attachment} = this.parts;
    const provisional = verdict.status === 'failed' && willRetry(test, state, attachment.environment.global);
    log.record({
      type: 'result',
      id,
      verdict,
      snapshots: this.#snapshotUses.get(id),
      provisional: provisional || undefined,
      standIn: this.standIns.covers(test) || undefined,
      unreached: this.#unreached.delete(test) || undefined,
    });
    this.#snapshotUses.delete(id);
    return !provisional;
  }

  #finish(state: Circus.State): void {
    this.#marker.enter('teardown');
    if (this.parts.job.alone) return;
    const leftOut = new Set([...this.selection.leftOut].map(test => this.#info(test).id));
    this.outcome = {order: this.tree.reportedOrder(state.rootDescribeBlock), leftOut};
  }

  #info(test: Circus.TestEntry): TestInfo {
    // An environment may add tests of its own after the run has started.
    return this.tree.infos.get(test) ?? {id: `late:${test.name}`, titlePath: [test.name], place: null};
  }
}
