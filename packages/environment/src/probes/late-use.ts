// Sees code that logs or requires after its file has ended.
import type {Finding, Handle} from '#core/findings';
import {onLateLog} from '../internals/console-buffer';
import {onLateRequire} from '../internals/late-require';
import {currentFile, currentOwner} from '../tracing/owners';
import {framesFrom} from '../tracing/user-code';
import type {Handles} from './handles';
import type {Scene} from './scene';

/** From one worker. An interval can do so for ever. */
const MOST_REPORTS = 100;
const nextTurn = setImmediate;

export class LateUse {
  #count = 0;
  /** A late require in this turn of the event loop. */
  recentRequire: Handle | undefined;

  constructor(
    private readonly scene: Scene,
    private readonly handles: Handles,
    private readonly report: (finding: Finding) => void,
  ) {}

  attach(file: string, testConsole: object, runtime: object | undefined): void {
    onLateLog(testConsole, () => this.#note('log', file));
    if (runtime) onLateRequire(runtime, () => this.#note('require', file));
  }

  #note(type: 'log' | 'require', file: string): void {
    if (this.#count++ >= MOST_REPORTS) return;
    const started = this.handles.makerOfCallback();
    const ofCallback = started?.file === file ? started : undefined;
    // Before Node 24, what is running now is another file's test.
    const made = currentOwner() || currentFile() ? this.scene.now() : (ofCallback ?? {file, test: null});
    const maker = this.scene.makerOf({...made, frames: framesFrom(framesFrom, 30)});
    const startedAt = maker.place || !ofCallback ? undefined : this.scene.makerOf(ofCallback).place;
    const handle: Handle = {type, ...maker, startedAt, count: 1};
    if (type === 'require') {
      this.recentRequire = handle;
      nextTurn(() => (this.recentRequire = undefined)).unref();
    }
    this.report({kind: 'openHandle', ...this.scene.placeOf(file), ...handle});
  }
}
