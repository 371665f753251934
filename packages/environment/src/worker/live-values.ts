// Placeholders for values that only Jest's own process has, to learn whether a test really uses them.
import {JEST_PATHS} from '#core/internals';
import {fromGraph, type Graph, type LiveValue, type SharedState} from '#core/protocol';
import {callerOf} from '#core/stacks';
import {activeSession} from '../recording/session';

/** Called with the value's name. It must not return: the test would go on with a wrong value. */
type OnUse = (path: string) => never;

/** Jest looks into every global: to copy it, to keep it from being cleaned up, and to see if it is a mock. */
const HOUSEKEEPING = JEST_PATHS.util;
const TRAPS = Object.getOwnPropertyNames(Reflect) as Array<keyof ProxyHandler<object>>;

export class LiveValues {
  readonly #added = new Set<string>();

  constructor(private readonly onUse: OnUse) {}

  revive(graph: Graph): unknown {
    return fromGraph(graph, live => this.#placeholder(live));
  }

  /** What this process has of its own, from Node or from a preload, stays. */
  add(additions: SharedState['additions']): void {
    for (const {owner, name, value} of additions) {
      const target = owner === 'process' ? process : globalThis;
      if (name in target && !this.#added.has(`${owner}.${name}`)) continue;
      this.#added.add(`${owner}.${name}`);
      const revived = this.revive(value);
      // A getter, because Jest gives each sandbox a deep copy of the plain properties of `process`.
      Object.defineProperty(target, name, {
        configurable: true,
        enumerable: true,
        get: () => (
          activeSession()?.log.inputs?.noteUnseen(`uses ${owner}.${name}, from Jest's own process`),
          revived
        ),
        set(this: object, own: unknown) {
          Object.defineProperty(this, name, {
            value: own,
            configurable: true,
            enumerable: true,
            writable: true,
          });
        },
      });
    }
  }

  #placeholder({path, type}: LiveValue): object {
    const handler: ProxyHandler<object> = {};
    for (const trap of TRAPS) {
      const tripped = (...args: unknown[]): unknown =>
        args[1] === '_isMockFunction' || HOUSEKEEPING.test(callerOf(tripped) ?? '')
          ? (Reflect[trap] as (...args: unknown[]) => unknown)(...args)
          : this.onUse(path);
      Object.assign(handler, {[trap]: tripped});
    }
    return new Proxy(type === 'function' ? function () {} : type === 'array' ? [] : {}, handler);
  }
}
