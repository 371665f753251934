import type {JestEnvironment} from '@jest/environment';
import type {Circus, Config} from '@jest/types';
import type {Position} from '../../core/dist/formats';
import type {JobSpec} from '../../core/dist/protocol';
import type {SnapshotState} from '../../core/dist/snapshots';
import {captureConsole} from './console-capture';
import {MarkerState} from './marker';
import {callerIn} from './place';
import {Running} from './running';
import type {Session} from './session';

export interface Attachment {
  environment: JestEnvironment;
  config: Config.ProjectConfig;
  testPath: string;
  /** Known only to the circus wrapper. */
  sourceMap?: () => string | null;
}

/** V8 finds a line by reading its function from the start, so in a huge file the total would be quadratic. */
const MOST_LINES = 5000;

/** Records one job. Holds on to the sandbox only between `attach` and `detach`, or --detectLeaks would object. */
export class Recorder {
  readonly marker: MarkerState;
  /** Set when the circus wrapper feeds this recorder, so the environment must not. */
  wrapped = false;
  /** Set once the file has loaded and its tests are known. */
  running: Running | undefined;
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
    private readonly session: Session,
    readonly job: JobSpec,
  ) {
    this.marker = new MarkerState(session);
  }

  attach(attachment: Attachment): void {
    this.#attachment = attachment;
    const {global} = attachment.environment;
    // jest-environment-node turns every environment option into a global.
    if ('abort' in attachment.config.testEnvironmentOptions) Reflect.deleteProperty(global, 'abort');
    this.#stopConsole = captureConsole(global.console, {
      owner: () => this.marker.flight?.info.id ?? null,
      record: (id, entry) => {
        if (id === null) this.session.record({type: 'console', id, hook: this.marker.hookId, entry});
        else if (!this.running?.standIns.isRepeating(id)) this.session.record({type: 'console', id, entry});
      },
      overflow: lines => this.marker.setConsole(lines),
    });
    // Each stage of loading is progress, so that together they are not taken for a hang.
    this.marker.touch();
  }

  detach(): void {
    this.#stopConsole?.();
    this.running?.stop();
    this.#attachment = this.#expect = this.#stopConsole = this.running = undefined;
    this.marker.enter('teardown');
  }

  handle(event: Circus.Event, state: Circus.State): void {
    const attachment = this.#attachment;
    if (!attachment) return;
    if (this.running) return this.running.handle(event, state);

    if (event.name === 'add_test') {
      this.#notePlace(state.currentDescribeBlock.children.at(-1), attachment);
    } else if (event.name === 'add_hook' && event.hookType.endsWith('All')) {
      this.#notePlace(state.currentDescribeBlock.hooks.at(-1), attachment);
    } else if (event.name === 'setup') {
      this.#expect = event.runtimeGlobals.expect as {getState(): object};
      this.marker.touch();
    } else if (event.name === 'run_start') {
      const snapshotState = this.#expect?.getState().snapshotState;
      this.running = new Running({
        recorder: this,
        session: this.session,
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
