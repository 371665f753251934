import type {JestEnvironment} from '@jest/environment';
import type {Config} from '@jest/types';
import type {SnapshotUse, TestInfo, Verdict} from '#core/formats';
import {jestMajor, type SnapshotCapture} from '#core/internals';
import type {JobSpec} from '#core/protocol';
import type {Position} from '#core/stacks';
import {fullName} from '#core/text';
import {belongsTo, blankVerdict, forJournal} from '#core/verdicts';
import {
  type Block,
  type CircusEvent,
  type CircusTree,
  errorText,
  type Hook,
  isBlockHook,
  type Test,
} from '../internals/circus-tree';
import {Selection} from '../selection/selection';
import {StandIns} from '../selection/stand-ins';
import {ownedBy} from '../tracing/owners';
import type {JobLog} from './job-log';
import type {MarkerState} from './marker';
import {Steps} from './steps';

export interface Attachment {
  environment: JestEnvironment;
  config: Config.ProjectConfig;
  testPath: string;
  /** Whether the user's environment has a `handleTestEvent`. Only the circus wrapper knows this and `sourceMap`. */
  listens?: boolean;
  sourceMap?: (path: string) => string | null;
  sourceMaps?: () => ReadonlyMap<string, string> | undefined;
  runtime?: object;
}

/** What circus sends Jest when a test starts. When the test ends, it sends the whole verdict. */
export type ReportedTest = Pick<Verdict, 'fullName' | 'title' | 'ancestorTitles'> & {
  failureDetails?: unknown[];
};

interface Parts {
  job: JobSpec;
  marker: MarkerState;
  /** The circus wrapper passes on what circus reports, so results need not be made up from events. */
  wrapped: boolean;
  log: JobLog;
  attachment: Attachment;
  tree: CircusTree;
  places: WeakMap<object, Position | null>;
  snapshots: SnapshotCapture;
}

/** Turns circus's events into marker and journal, from the moment a file's tests are known. */
export class CircusObserver {
  readonly selection: Selection;
  readonly standIns: StandIns;
  readonly #tree: CircusTree;
  readonly #marker: MarkerState;
  readonly #unreached = new WeakSet<Test>();
  readonly #failedHooks = new Map<Test, string[]>();
  readonly #snapshotUses = new Map<string, SnapshotUse[]>();
  /** Tests whose start or result circus is about to report. */
  readonly #unreported = {start: [] as Test[], result: [] as Test[]};
  #current: TestInfo | undefined;
  /** Jest before 29.6 sends no `test_started`: there, a test that is reached and not skipped has started. */
  #reached: Test | undefined;
  readonly #steps: Steps | undefined;
  #restoreHook: (() => void) | undefined;

  constructor(private readonly parts: Parts) {
    const {job, marker, log, attachment, tree, snapshots} = parts;
    const {rootDir, prettierPath} = attachment.config;
    this.#marker = marker;
    this.#tree = tree;
    this.selection = new Selection(tree, job.plan);
    this.#steps = log.probes && new Steps(tree, log.probes);
    snapshots.start(job.isOnlyJob, {
      used: use => this.#noteSnapshot(use),
      saved: summary => log.record({type: 'saved', summary}),
    });
    this.standIns = new StandIns(tree, job.plan, {
      useUpSnapshots: names => snapshots.useUp(names),
      waited: key => log.record({type: 'waited', key}),
    });
    const hooks = tree.hooksUnder(tree.root);
    for (const [test, info] of tree.infos) if (!info.off) this.#setOwner(test, info);
    for (const hook of hooks.filter(isBlockHook)) this.#setOwner(hook, {id: tree.hookId(hook)});
    log.record({
      type: 'tests',
      tests: tree.list,
      snapshotFile: snapshots.file ? {...snapshots.file, rootDir, prettierPath: prettierPath ?? null} : null,
      sourceMap: attachment.sourceMap?.(attachment.testPath),
      afterAllHooks: hooks.filter(({type}) => type === 'afterAll').length,
      seesFailures: attachment.listens !== false || hooks.some(({type}) => type.startsWith('after')),
      at: new Date().toISOString(),
      storedKeys: job.isOnlyJob ? undefined : snapshots.storedKeys,
    });
    marker.enter('between');
  }

  handle(event: CircusEvent): void {
    const reached = this.#reached;
    this.#reached = event.name === 'test_start' && jestMajor() < 30 ? event.test : undefined;
    if (reached && !['test_started', 'test_skip', 'test_todo'].includes(event.name))
      this.#handleTest('test_started', reached);
    const ended = event.name === 'hook_success' || event.name === 'hook_failure' ? event.hook : undefined;
    const hook = ended?.type === 'afterAll' ? this.#marker.hookId : undefined;
    this.#steps?.handle(event);
    if (event.name === 'hook_failure') this.#noteFailedHook(event.hook, event.test);
    if (ended) this.#endHook(ended);
    else if ('test' in event && event.test) this.#handleTest(event.name, event.test);
    else if (event.name === 'hook_start') this.#startHook(event.hook);
    else if (event.name === 'run_describe_start') this.#startBlock(event.describeBlock);
    else if (event.name === 'run_finish') this.#marker.enter('teardown');

    const {log} = this.parts;
    if (hook && event.name === 'hook_success') log.record({type: 'passed', hook});
    for (const error of this.#tree.takeFileErrors())
      if (!this.standIns.threw(error)) log.record({type: 'error', message: errorText(error), hook});
  }

  /** The event as the user's environment gets it: none for the tests that only we leave out. */
  forEnvironment(event: CircusEvent): CircusEvent | undefined {
    const isLeftOut =
      (event.name === 'test_start' || event.name === 'test_skip') && this.selection.leftOut.has(event.test);
    return isLeftOut ? undefined : this.standIns.forEnvironment(event);
  }

  /** Takes what circus sends Jest about a test, and returns that test's id unless a retry will overrule it. */
  reported(kind: 'start' | 'result', reported: ReportedTest): string {
    const waiting = this.#unreported[kind];
    const isIt = (test: Test): boolean => fullName(this.#tree.infoOf(test).titlePath) === reported.fullName;
    const [test] = waiting.splice(waiting.length > 1 ? Math.max(0, waiting.findIndex(isIt)) : 0, 1);
    if (!test) return '';
    const counts = kind === 'start' || this.#recordResult(test, forJournal(reported as Verdict));
    return counts ? this.#tree.infoOf(test).id : '';
  }

  #handleTest(name: CircusEvent['name'], test: Test): void {
    const {wrapped, job, tree, snapshots} = this.parts;
    const info = tree.infoOf(test);
    switch (name) {
      case 'test_start':
        return this.selection.beforeTest(test);
      case 'test_started':
        if (wrapped) this.#unreported.start.push(test);
        if (this.selection.startsEarly(test)) return;
        if (!tree.get(test, 'concurrent')) this.#current = info;
        return this.#marker.startTest(info, tree.timeoutOf(test));
      case 'test_fn_start':
        if (tree.errorsOf(test).length > 0) this.#unreached.add(test);
        this.standIns.startTest(test);
        return this.#marker.moveTest(info.id, 'test', tree.timeoutOf(test));
      case 'test_done':
        // Cleared first: a death before the result is written must not blame a test that got through.
        this.#marker.stopTest(info.id);
        this.standIns.end(test);
        if (wrapped) this.#unreported.result.push(test);
        else this.#recordResult(test, tree.verdictOf(test));
        return;
      case 'test_todo':
        if (wrapped) this.#unreported.result.push(test);
        return;
      case 'test_skip':
        if (info.off) return;
        if (this.selection.leftOut.has(test)) snapshots.useUp(job.plan.snapshotNames[info.id]);
        else this.#recordResult(test, blankVerdict(info.titlePath, 'pending'));
    }
  }

  #startHook(hook: Hook): void {
    const {tree, places} = this.parts;
    if (tree.isJestsOwn(hook) && !isBlockHook(hook)) return;
    const [id, timeout] = [tree.hookId(hook), tree.timeoutOf(hook)];
    if (isBlockHook(hook)) {
      const {titlePath, range} = tree.blockOf(hook);
      const place = places.get(hook) ?? null;
      this.#marker.setBlockHook({phase: hook.type, titlePath, timeout, hook: {id, range, place}});
    } else if (this.#current) {
      this.#marker.moveTest(this.#current.id, hook.type, timeout, id);
      // What it starts belongs to the test that it runs for.
      this.#restoreHook = this.#setOwner(hook, this.#current);
      this.standIns.startHook(hook, id, this.#current.id);
    }
  }

  /** A beforeAll hook fails each test under it. */
  #noteFailedHook(hook: Hook, test: Test | undefined): void {
    const tree = this.#tree;
    const tests =
      hook.type === 'beforeAll'
        ? [...tree.infos.keys()].slice(...tree.blockOf(hook).range)
        : test
          ? [test]
          : [];
    for (const failed of tests)
      this.#failedHooks.set(failed, [...(this.#failedHooks.get(failed) ?? []), tree.hookId(hook)]);
  }

  #endHook(hook: Hook): void {
    if (isBlockHook(hook)) return this.#marker.setBlockHook(undefined);
    this.standIns.end(hook);
    this.#restoreHook?.();
  }

  #startBlock(block: Block): void {
    this.selection.beforeBlock(block);
    for (const [test, info] of block === this.#tree.root ? this.#tree.infos : [])
      if (!info.off && !this.selection.isSkipped(test) && this.selection.startsEarly(test))
        this.#markByBody(test, info);
  }

  /** For a test whose body starts long before its events. */
  #markByBody(test: Test, info: TestInfo): void {
    const body = this.#tree.get(test, 'fn');
    const stop = (): void => this.#marker.stopTest(info.id);
    this.#tree.set(test, 'fn', () => {
      this.#marker.startTest(info, this.#tree.timeoutOf(test));
      let returned: unknown;
      try {
        return (returned = body());
      } finally {
        Promise.resolve(returned).then(stop, stop);
      }
    });
  }

  /** Returns the undo. */
  #setOwner(node: Test | Hook, {id, titlePath}: {id: string; titlePath?: readonly string[]}): () => void {
    const {job, tree} = this.parts;
    const origin = {file: job.file, test: titlePath ? fullName(titlePath) : null};
    return tree.set(node, 'fn', ownedBy({origin, id, job: job.id}, tree.get(node, 'fn')));
  }

  #noteSnapshot(use: SnapshotUse): void {
    const running = [...this.#marker.tests.values()];
    const owner =
      this.#marker.test ??
      running.find(({info}) => belongsTo(use.key, new Set([fullName(info.titlePath)]))) ??
      running.at(-1);
    const hook = owner ? owner.eachHook : this.#marker.hookId;
    this.parts.log.record({type: 'snapshot', id: owner?.info.id, hook, use});
    if (!owner) return;
    const uses = this.#snapshotUses.get(owner.info.id) ?? [];
    uses.push(use);
    this.#snapshotUses.set(owner.info.id, uses);
  }

  /** Returns whether the verdict is final. */
  #recordResult(test: Test, verdict: Verdict): boolean {
    const {log, tree, attachment} = this.parts;
    const {id} = tree.infoOf(test);
    const provisional = verdict.status === 'failed' && tree.willRetry(test, attachment.environment.global);
    log.record({
      type: 'result',
      id,
      verdict,
      snapshots: this.#snapshotUses.get(id),
      provisional: provisional || undefined,
      standIn: this.standIns.covers(test) || undefined,
      unreached: this.#unreached.delete(test) || undefined,
      failedHooks: this.#failedHooks.get(test),
    });
    this.#failedHooks.delete(test);
    this.#snapshotUses.delete(id);
    log.probes?.endTest(id, verdict.status === 'failed' && !provisional);
    return !provisional;
  }
}
