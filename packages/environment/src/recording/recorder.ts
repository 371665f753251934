import type {Circus} from '@jest/types';
import type {Position} from '#core/formats';
import type {SnapshotState} from '#core/internals';
import type {JobSpec} from '#core/protocol';
import {captureConsole} from '../internals/console-buffer';
import {callerIn} from './call-sites';
import {type Attachment, CircusObserver} from './circus-observer';
import type {JobLog} from './job-log';
import {MarkerState} from './marker';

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
  }

  attach(attachment: Attachment): void {
    this.#attachment = attachment;
    const {global} = attachment.environment;
    // jest-environment-node turns every environment option into a global.
    if ('abort' in attachment.config.testEnvironmentOptions) Reflect.deleteProperty(global, 'abort');
    this.#stopConsole = captureConsole(global.console, {
      owner: () => this.marker.flight?.info.id ?? null,
      record: (id, entry) => {
        if (id === null) this.log.record({type: 'console', id, hook: this.marker.hookId, entry});
        else if (!this.observer?.standIns.isRepeating(id)) this.log.record({type: 'console', id, entry});
      },
      overflow: lines => this.marker.setConsole(lines),
    });
    // Each stage of loading is progress, so that together they are not taken for a hang.
    this.marker.touch();
  }

  detach(): void {
    this.#stopConsole?.();
    this.observer?.stop();
    this.outcome = this.observer?.outcome ?? this.outcome;
    this.#attachment = this.#expect = this.#stopConsole = this.observer = undefined;
    this.marker.enter('teardown');
  }

  handle(event: Circus.Event, state: Circus.State): void {
    const attachment = this.#attachment;
    if (!attachment) return;
    if (this.observer) return this.observer.handle(event, state);

    if (event.name === 'add_test') {
      this.#notePlace(state.currentDescribeBlock.children.at(-1), attachment);
    } else if (event.name === 'add_hook' && event.hookType.endsWith('All')) {
      this.#notePlace(state.currentDescribeBlock.hooks.at(-1), attachment);
    } else if (event.name === 'setup') {
      this.#expect = event.runtimeGlobals.expect as {getState(): object};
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
