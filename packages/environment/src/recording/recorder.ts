import type {Origin, PhaseTimes} from '#core/formats';
import {SnapshotCapture} from '#core/internals';
import {isSideJob, type JestChange, type JobSpec, WHOLE_FILE} from '#core/protocol';
import {callerIn, type Position} from '#core/stacks';
import {attempt} from '#core/system';
import {
  type CircusEvent,
  type CircusState,
  CircusTree,
  lastDefined,
  missingInTree,
  skipNamed,
} from '../internals/circus-tree';
import {captureConsole} from '../internals/console-buffer';
import {muteExits} from '../selection/muted-exits';
import {isKnownToBeOf, noteFile, originOf} from '../tracing/error-origins';
import {Tracer} from '../tracing/tracer';
import {linger} from '../waiting/linger';
import type {Waits} from '../waiting/waits';
import {type Attachment, CircusObserver, type ReportedTest} from './circus-observer';
import type {JobLog} from './job-log';
import {MarkerState} from './marker';
import {removeOptionsGlobal} from './options-global';
import {OutputMuter} from './output-muter';
import {PhaseClock} from './phase-clock';
import {ReportObserver} from './report-observer';
import {TimeSplit} from './time-split';

/** V8 finds a line by scanning its function from the start, so locating every test of a huge file is quadratic. */
const MOST_LINES = 5000;

/** Records one job. Holds on to the sandbox only between `attach` and `detach`, or --detectLeaks would object. */
export class Recorder {
  readonly marker: MarkerState;

  /** Set when the circus wrapper feeds this recorder, so the environment must not. */
  wrapped = false;
  /** Set once the file has loaded and its tests are known. */
  observer: CircusObserver | undefined;
  collected = false;
  /** Its tests in the order reported, and the ids of those that it left out. */
  outcome = {order: [] as ReturnType<CircusTree['reportedOrder']>, leftOut: new Set<string>()};
  /** What loading the file threw. */
  thrown: {value: unknown} | undefined;
  /** As in the job's reply. */
  readonly lateErrors: Array<Origin | null> = [];
  readonly #clock = new PhaseClock();
  readonly #split: TimeSplit | undefined;
  readonly #tracer: Tracer | undefined;
  readonly #muter: OutputMuter | undefined;
  readonly #lines = new Set<number>();
  readonly #places = new WeakMap<object, Position | null>();
  #attachment: Attachment | undefined;
  #fallback: ReportObserver | undefined;
  #expect: unknown;
  #stopConsole: (() => void) | undefined;

  constructor(
    private readonly log: JobLog,
    /** Replaced by a job for the whole file, if its plan cannot be followed in this Jest. */
    public job: JobSpec,
    private readonly onJestChange: (change: JestChange) => void,
    readonly waits?: Waits,
  ) {
    const {purpose} = job.plan;
    this.marker = new MarkerState(log);
    noteFile(job.testPath, job.file);
    this.#tracer = purpose === 'trace' ? new Tracer(job, log, this.marker) : undefined;
    this.#muter = isSideJob(purpose) ? new OutputMuter('all') : job.repeats && new OutputMuter(job.repeats);
    log.probes?.begin(job, this.marker);
    if (log.loads && log.probes && job.probes?.length)
      log.loads.split = this.#split = new TimeSplit(job.testPath, log.probes.code);
    if (!this.#tracer && !this.#muter) return;
    this.marker.onMove = (running, timeout) => {
      this.#muter?.update(running);
      this.#tracer?.update(running, timeout);
      log.probes?.update(running);
    };
  }

  /** The job has ended. Returns how it spent its time. */
  stop(): PhaseTimes {
    const ms = {...this.#clock.times(), ...attempt(() => this.#split?.times())};
    if (this.log.loads) this.log.loads.split = undefined;
    this.marker.onMove = undefined;
    this.#muter?.update([]);
    this.#tracer?.stop();
    return ms;
  }

  attach(attachment: Attachment): void {
    this.#attachment = attachment;
    const {global} = attachment.environment;
    removeOptionsGlobal(global, attachment.config);
    this.#stopConsole = captureConsole(global.console, {
      owner: () => this.marker.test?.info.id ?? null,
      record: (id, entry) => {
        if (id === null) this.log.record({type: 'console', id, hook: this.marker.hookId, entry});
        else if (!this.observer?.standIns.isRepeating(id)) this.log.record({type: 'console', id, entry});
      },
      overflow: lines => this.marker.setConsole(lines),
    });
    this.#tracer?.attach(attachment.sourceMap);
    this.log.inputs?.beginTests();
    this.log.probes?.attach(attachment.environment, attachment.sourceMaps, attachment.runtime);
    if (this.job.plan.mutedExits?.length) muteExits(global, this.job.plan.mutedExits);
    this.marker.countResources();
    // Each stage of loading is progress, so that together they are not taken for a hang.
    this.marker.touch();
    if (this.job.hasFixtures && this.wrapped) this.waits?.lendTimers(global);
  }

  detach(): void {
    this.waits?.detach();
    this.#stopConsole?.();
    this.#tracer?.detach();
    this.log.probes?.detach();
    this.#attachment = this.#expect = this.#stopConsole = this.observer = this.#fallback = undefined;
    this.marker.enter('teardown');
  }

  /** Circus waits for the promise, if there is one. */
  handle(event: CircusEvent, state: CircusState): Promise<void> | void {
    const {observer, job} = this;
    const attachment = this.#attachment;
    if (!attachment) return;
    this.#clock.handle(event);
    this.#split?.handle(event);
    if (event.name === 'setup' || event.name === 'run_start')
      this.log.probes?.setLoading(event.name === 'setup');
    if (event.name === 'error') this.#noteUncaught(event.error);
    if (!observer) return this.collected ? undefined : this.#handleLoading(event, state, attachment);

    observer.handle(event);
    const {tree, leftOut} = observer.selection;
    if (event.name === 'run_finish')
      this.outcome = {
        order: tree.reportedOrder(),
        leftOut: new Set([...leftOut].map(test => tree.infoOf(test).id)),
      };
    const waiting = this.waits?.handle(event, observer.selection);
    const isLast = event.name === 'run_describe_finish' && event.describeBlock === tree.root;
    return isLast && job.linger?.afterFile === false
      ? linger(job.linger.ms, () => this.marker.touch())
      : waiting;
  }

  /** Takes what circus sends Jest about a test. Returns the test's id, or '' if that is not known or not final. */
  reported(kind: 'start' | 'result', reported: ReportedTest): string {
    return (this.observer ?? this.#fallback)?.reported(kind, reported) ?? '';
  }

  #noteUncaught(error: unknown): void {
    const {probes, jobs} = this.log;
    const origin = originOf(error, probes?.makerOfCallback());
    if (origin && origin.file !== this.job.file) this.lateErrors.push(origin);
    else if (!isKnownToBeOf(this.job, error) && (probes?.hasEarlierWork ?? jobs > 1))
      this.lateErrors.push(null);
  }

  #handleLoading(event: CircusEvent, state: CircusState, attachment: Attachment): Promise<void> | void {
    if (event.name === 'run_start') return this.#startTests(state, attachment);
    if (event.name === 'add_test') this.#notePlace(lastDefined(state, 'children'), attachment);
    if (event.name === 'add_hook' && event.hookType.endsWith('All'))
      this.#notePlace(lastDefined(state, 'hooks'), attachment);
    if (event.name !== 'setup') return;
    this.#expect = event.runtimeGlobals.expect;
    this.#tracer?.expects?.wrap(this.#expect as () => unknown, [
      event.runtimeGlobals,
      attachment.environment.global,
    ]);
    this.marker.touch();
    this.waits?.setUp(state);
  }

  #startTests(state: CircusState, attachment: Attachment): Promise<void> | void {
    const {log, marker, wrapped} = this;
    const snapshots = new SnapshotCapture(this.#expect);
    const missing = missingInTree(state);
    this.collected = true;
    if (missing.length > 0) this.#doWithout({type: 'jest-changed', part: 'tree', missing});
    else if (snapshots.missing.length > 0)
      this.#doWithout({type: 'jest-changed', part: 'snapshots', missing: snapshots.missing});

    const [job, places] = [this.job, this.#places];
    if (missing.length > 0) this.#fallback = new ReportObserver(log, marker, attachment.environment.global);
    else {
      if (job.skipped?.length) skipNamed(state, job.skipped);
      const tree = new CircusTree(state, places, job.plan.known);
      this.observer = new CircusObserver({job, marker, wrapped, log, attachment, tree, places, snapshots});
    }
    return this.waits?.start(job, this.observer?.selection);
  }

  /** No plan can be followed without the tree, and the shares of a split file could not save their snapshots. */
  #doWithout(change: JestChange): void {
    if (!this.job.isOnlyJob && (change.part === 'tree' || this.job.takes))
      this.job = {...this.job, plan: WHOLE_FILE, isOnlyJob: true, takes: undefined};
    this.onJestChange(change);
  }

  #notePlace(added: object | undefined, {testPath, environment}: Attachment): void {
    if (!added || this.#lines.size >= MOST_LINES) return;
    const place = callerIn(testPath, environment.handleTestEvent);
    this.#places.set(added, place);
    if (place) this.#lines.add(place.line);
  }
}
