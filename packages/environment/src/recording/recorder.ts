import type {Circus} from '@jest/types';
import type {Origin, Position} from '#core/formats';
import type {SnapshotState} from '#core/internals';
import type {JobSpec} from '#core/protocol';
import {lazy} from '#core/system';
import {captureConsole} from '../internals/console-buffer';
import {noteFile, originOf} from '../tracing/error-origins';
import type {Tracer} from '../tracing/tracer';
import {callerIn} from './call-sites';
import {type Attachment, CircusObserver} from './circus-observer';
import {Hush} from './hush';
import type {JobLog} from './job-log';
import {MarkerState} from './marker';
import {removeOptionsGlobal} from './options-global';

const tracing = lazy<typeof import('../tracing/tracer')>(require, '../tracing/tracer');
const mutedExits = lazy<typeof import('../selection/muted-exits')>(require, '../selection/muted-exits');

/** V8 finds a line by reading its function from the start, so in a huge file the total would be quadratic. */
const MOST_LINES = 5000;

/** Records one job. Holds on to the sandbox only between `attach` and `detach`, or --detectLeaks would object. */
export class Recorder {
  readonly marker: MarkerState;
  /** Set when the circus wrapper feeds this recorder, so the environment must not. */
  wrapped = false;
  /** Set once the file has loaded and its tests are known. */
  observer: CircusObserver | undefined;
  /** Ids in reported order, and those this job left out. */
  outcome: {order: string[]; leftOut: Set<string>} = {order: [], leftOut: new Set()};
  /** What loading the file threw. */
  thrown: {value: unknown} | undefined;
  collected = false;
  readonly tracer: Tracer | undefined;
  /** Other files' work that threw or rejected while this one ran. */
  readonly strays: Origin[] = [];
  readonly #hush: Hush | undefined;
  #attachment: Attachment | undefined;
  readonly #lines = new Set<number>();
  #places = new WeakMap<object, Position | null>();
  #expect: {getState(): {snapshotState?: SnapshotState}} | undefined;
  #stopConsole: (() => void) | undefined;

  constructor(
    private readonly log: JobLog,
    readonly job: JobSpec,
  ) {
    this.marker = new MarkerState(log);
    noteFile(job.testPath, job.file);
    this.tracer = job.plan.purpose === 'trace' ? new (tracing().Tracer)(job, log, this.marker) : undefined;
    this.#hush = job.plan.purpose === 'prelude' ? new Hush('all') : job.repeats && new Hush(job.repeats);
    if (!this.tracer && !this.#hush) return;
    this.marker.onMove = (running, timeout) => {
      this.#hush?.update(running);
      this.tracer?.update(running, timeout);
    };
  }

  /** The job has ended. */
  stop(): void {
    this.marker.onMove = undefined;
    this.#hush?.update([]);
    this.tracer?.stop();
  }

  attach(attachment: Attachment): void {
    this.#attachment = attachment;
    const {global} = attachment.environment;
    removeOptionsGlobal(global, attachment.config);
    this.#stopConsole = captureConsole(global.console, {
      owner: () => this.marker.flight?.info.id ?? null,
      record: (id, entry) => {
        if (id === null) this.log.record({type: 'console', id, hook: this.marker.hookId, entry});
        else if (!this.observer?.standIns.isRepeating(id)) this.log.record({type: 'console', id, entry});
      },
      overflow: lines => this.marker.setConsole(lines),
    });
    this.tracer?.attach(attachment.sourceMap);
    if (this.job.plan.mutedExits?.length) mutedExits().muteExits(global, this.job.plan.mutedExits);
    this.marker.countResources();
    // Each stage of loading is progress, so that together they are not taken for a hang.
    this.marker.touch();
  }

  detach(): void {
    this.#stopConsole?.();
    this.tracer?.detach();
    this.outcome = this.observer?.outcome ?? this.outcome;
    this.#attachment = this.#expect = this.#stopConsole = this.observer = undefined;
    this.marker.enter('teardown');
  }

  handle(event: Circus.Event, state: Circus.State): void {
    const attachment = this.#attachment;
    if (!attachment) return;
    const origin = event.name === 'error' ? originOf(event.error) : undefined;
    if (origin && origin.file !== this.job.file) this.strays.push(origin);
    if (this.observer) return this.observer.handle(event, state);

    if (event.name === 'add_test') {
      this.#notePlace(state.currentDescribeBlock.children.at(-1), attachment);
    } else if (event.name === 'add_hook' && event.hookType.endsWith('All')) {
      this.#notePlace(state.currentDescribeBlock.hooks.at(-1), attachment);
    } else if (event.name === 'setup') {
      this.#expect = event.runtimeGlobals.expect as {getState(): object};
      this.tracer?.expects?.wrap(event.runtimeGlobals.expect as () => unknown, [
        event.runtimeGlobals,
        attachment.environment.global,
      ]);
      this.marker.touch();
    } else if (event.name === 'run_start') {
      const snapshotState = this.#expect?.getState().snapshotState;
      this.observer = new CircusObserver({
        job: this.job,
        marker: this.marker,
        wrapped: this.wrapped,
        log: this.log,
        attachment,
        state,
        places: this.#places,
        snapshotState,
      });
      this.collected = true;
    }
  }

  #notePlace(added: object | undefined, {testPath, environment}: Attachment): void {
    if (!added || this.#lines.size >= MOST_LINES) return;
    const place = callerIn(testPath, environment.handleTestEvent);
    this.#places.set(added, place);
    if (place) this.#lines.add(place.line);
  }
}
