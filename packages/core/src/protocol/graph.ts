// The one serialiser. It carries any value to another process with what JSON loses: cycles, hidden properties,
// errors, regular expressions. It goes breadth first, so that a limit cuts what is deepest.
import {types} from 'node:util';
import {serialize} from 'node:v8';
import {clip} from '../text/plain';

/** A JSON primitive, or the index of a node. */
export type Reference = string | number | boolean | null | [number];
type Property = [key: string, value: Reference, enumerable: boolean];

export type Node =
  | {kind: 'object' | 'array'; properties: Property[]; frozen: boolean}
  | {kind: 'error'; name: string; properties: Property[]}
  | {kind: 'map' | 'set'; items: Reference[]}
  | {kind: 'undefined'}
  | {kind: 'cloned'; bytes: string}
  | {kind: 'cut'; text: string}
  | LiveValue;

/** What only the process that made it can use: a function, a symbol or an instance of a class. */
export interface LiveValue {
  kind: 'live';
  path: string;
  type: 'function' | 'array' | 'object' | 'symbol';
}

export interface Graph {
  root: Reference;
  nodes: Node[];
  /** Some part has been replaced by a note. */
  lossy?: true;
}

export interface GraphOptions {
  /** The value's name, from which the paths of its live parts are built. */
  path?: string;
  /** Which objects are live, besides functions. The others are copied, without their class. */
  isLive?: (value: object) => boolean;
  /** About how many bytes the result may take. It bounds the work as well. */
  limit?: number;
  /** Take only what JSON.stringify would, and repeat a shared part for each reference to it. */
  asJson?: boolean;
}

/** Limits for what one test has thrown: on its way to Jest's reporters, and in a journal or a run log. */
export const THROWN_BYTES = {sent: 4 * 2 ** 20, stored: 256 * 2 ** 10};

/** The bytes that a property costs besides its text. */
const OVERHEAD = 16;
/** The maximum depth when there is a `limit`. Jest copies and prints values by recursion. */
const DEEPEST = 1000;
const CUT = '[Cut]';
/** Kept when there is no more room: an array or an error is not valid without them. */
const ESSENTIAL = new Set(['length', 'message', 'stack']);

interface Step {
  value: unknown;
  path: string;
  parent?: Step;
  depth: number;
}

export const toGraph = (value: unknown, options: GraphOptions = {}): Graph => new Walk(options).from(value);

export const liveParts = ({nodes}: Graph): LiveValue[] => nodes.filter(node => node.kind === 'live');

/** True of a class's instance, unless structured cloning keeps that class. Goes by shape, for any realm. */
export function hasClass(value: object): boolean {
  if (types.isProxy(value)) return true;
  const prototype = Object.getPrototypeOf(value) as {constructor?: {name?: string}} | null;
  if (prototype === null || Object.getPrototypeOf(prototype) === null) return false;
  return !/^(?:Array|ArrayBuffer|Buffer|Date|Map|RegExp|Set|\w+\d+Array)$/.test(
    prototype.constructor?.name ?? '',
  );
}

class Walk {
  readonly #indices = new Map<unknown, number>();
  /** A queue rather than recursion: a linked list can be deeper than the stack. */
  readonly #queue: Step[] = [];
  #left: number;
  /** No node takes more than half of what is left, so a huge one leaves room for those beside it. */
  #floor = 0;
  #lossy: true | undefined;

  constructor(private readonly options: GraphOptions) {
    this.#left = options.limit ?? Infinity;
  }

  from(value: unknown): Graph {
    const root = this.#refer(value, this.options.path ?? '', undefined);
    const nodes: Node[] = [];
    for (const step of this.#queue) {
      this.#floor = this.options.limit ? this.#left / 2 : 0;
      try {
        nodes.push(this.options.asJson ? this.#jsonNode(step) : this.#exactNode(step));
      } catch {
        // A proxy refused to be read.
        nodes.push(
          this.options.asJson ? this.#cut('[Unreadable]') : {kind: 'live', path: step.path, type: 'object'},
        );
      }
    }
    return {root, nodes, lossy: this.#lossy};
  }

  get #room(): number {
    return this.#left - this.#floor;
  }

  #refer(value: unknown, path: string, parent: Step | undefined): Reference {
    this.#left -= OVERHEAD;
    if (typeof value === 'string') return this.#text(value);
    if (value === null || typeof value === 'boolean') return value;
    if (Number.isFinite(value) && !Object.is(value, -0)) return value as number;
    const known = this.#indices.get(value);
    if (known !== undefined) return [known];
    const index = this.#queue.push({value, path, parent, depth: (parent?.depth ?? 0) + 1}) - 1;
    if (!this.options.asJson) this.#indices.set(value, index);
    return [index];
  }

  #text(text: string): string {
    const most = Math.max(100, Math.floor(this.#room / 2));
    this.#left -= Math.min(text.length, most);
    if (text.length > most) this.#lossy = true;
    return clip(text, most);
  }

  #exactNode(step: Step): Node {
    const {value, path} = step;
    if (value === undefined) return {kind: 'undefined'};
    if (typeof value === 'function') return {kind: 'live', path, type: 'function'};
    if (typeof value === 'symbol') return {kind: 'live', path, type: 'symbol'};
    if (typeof value !== 'object' || value === null) return this.#cloned(value);
    if (this.options.isLive?.(value))
      return {kind: 'live', path, type: Array.isArray(value) ? 'array' : 'object'};
    const tooLarge = this.#tooLarge(step, 1.5);
    if (tooLarge) return tooLarge;
    if (
      types.isDate(value) ||
      types.isRegExp(value) ||
      types.isArrayBuffer(value) ||
      ArrayBuffer.isView(value)
    )
      return this.#cloned(value);
    if (types.isMap(value)) return {kind: 'map', items: this.#items(value, step, entry => entry)};
    if (types.isSet(value)) return {kind: 'set', items: this.#items(value, step, item => [item])};

    const isError = types.isNativeError(value) || value instanceof Error;
    const own = this.#keys(value, Object.getOwnPropertyNames);
    // A DOMException keeps these on its prototype.
    const properties = this.#properties(
      value,
      isError ? [...new Set([...own, 'message', 'stack'])] : own,
      step,
    );
    if (isError) return {kind: 'error', name: String(this.#read(value, 'name')), properties};
    return {kind: Array.isArray(value) ? 'array' : 'object', properties, frozen: Object.isFrozen(value)};
  }

  #jsonNode(step: Step): Node {
    if (typeof step.value === 'bigint') return this.#cut(`${step.value}n`);
    if (typeof step.value === 'number') return this.#cloned(step.value);
    if (typeof step.value !== 'object' || step.value === null) return {kind: 'undefined'};
    for (let above = step.parent; above; above = above.parent)
      if (above.value === step.value) return this.#cut('[Circular]');
    // JSON spells out each byte.
    const tooLarge = this.#tooLarge(step, OVERHEAD + 8);
    if (tooLarge) return tooLarge;

    const value = this.#throughToJson(step.value);
    if (typeof value === 'bigint') return this.#cut(`${value}n`);
    if (typeof value === 'string') return this.#cloned(this.#text(value));
    if (typeof value === 'function' || typeof value === 'symbol') return {kind: 'undefined'};
    if (typeof value !== 'object' || value === null) return this.#cloned(value);
    const properties = this.#properties(value, this.#keys(value, Object.keys), step);
    return {kind: Array.isArray(value) ? 'array' : 'object', properties, frozen: false};
  }

  #throughToJson(value: object): unknown {
    if (types.isBoxedPrimitive(value)) return value.valueOf();
    const {toJSON} = value as {toJSON?: unknown};
    try {
      return typeof toJSON === 'function' ? toJSON.call(value, '') : value;
    } catch {
      this.#lossy = true;
      return Object.fromEntries(Object.entries(value).filter(([key]) => key !== 'toJSON'));
    }
  }

  #tooLarge({value, depth}: Step, costOfByte: number): Node | undefined {
    if (this.#room <= 0 || (this.options.limit && depth > DEEPEST)) return this.#cut(CUT);
    const bytes = types.isArrayBuffer(value) || ArrayBuffer.isView(value) ? value.byteLength : 0;
    return bytes * costOfByte > this.#room ? this.#cut(`[Cut: ${bytes} bytes]`) : undefined;
  }

  /** Merely listing the keys of a long array would take longer than the limit allows. */
  #keys(value: object, list: (value: object) => string[]): string[] {
    const most = Math.ceil(this.#room / OVERHEAD) + 1;
    if (Array.isArray(value) && value.length > most)
      return Array.from({length: most}, (_, index) => String(index));
    const keys = list(value);
    // Keys that will be cut have also cost time to list.
    this.#left -= Math.min(keys.length, this.#room / 2) || 0;
    return keys;
  }

  #properties(value: object, keys: readonly string[], step: Step): Property[] {
    const {path} = step;
    const properties: Property[] = [];
    for (const key of keys) {
      if (this.#room <= 0 && !ESSENTIAL.has(key)) {
        this.#lossy = true;
        if (properties.at(-1)?.[1] !== CUT) properties.push([key, CUT, true]);
        continue;
      }
      this.#left -= key.length;
      const at = /^\d+$/.test(key) ? `${path}[${key}]` : path ? `${path}.${key}` : key;
      const enumerable = Object.prototype.propertyIsEnumerable.call(value, key);
      properties.push([key, this.#refer(this.#read(value, key), at, step), enumerable]);
    }
    return properties;
  }

  #items<Entry>(entries: Iterable<Entry>, step: Step, parts: (entry: Entry) => unknown[]): Reference[] {
    const items: Reference[] = [];
    for (const entry of entries) {
      if (this.#room <= 0) {
        this.#lossy = true;
        return [...items, ...parts(entry).map(() => CUT)];
      }
      items.push(...parts(entry).map(part => this.#refer(part, step.path, step)));
    }
    return items;
  }

  #read(object: object, key: string): unknown {
    try {
      return Reflect.get(object, key);
    } catch {
      this.#lossy = true;
      return this.options.asJson ? '[Unreadable]' : undefined;
    }
  }

  #cloned(value: unknown): Node {
    const bytes = serialize(value).toString('base64');
    if (typeof value !== 'string') this.#left -= bytes.length;
    return {kind: 'cloned', bytes};
  }

  #cut(text: string): Node {
    this.#lossy = true;
    return {kind: 'cut', text};
  }
}
