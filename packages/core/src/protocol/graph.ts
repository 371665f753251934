// Carries any value to another process with what JSON loses: cycles, hidden properties, errors, patterns.
import {types} from 'node:util';
import {deserialize, serialize} from 'node:v8';

/** A JSON primitive, or the index of a node. */
type Reference = string | number | boolean | null | [number];
type Property = [key: string, value: Reference, enumerable: boolean];

type Node =
  | {kind: 'object' | 'array'; properties: Property[]; frozen: boolean}
  | {kind: 'error'; name: string; properties: Property[]}
  | {kind: 'map' | 'set'; items: Reference[]}
  | {kind: 'undefined'}
  | {kind: 'cloned'; bytes: string}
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
}

export interface GraphOptions {
  /** The value's name, from which those of its live parts are made. */
  path?: string;
  /** Which objects are live, besides functions. The others are copied, without their class. */
  isLive?: (value: object) => boolean;
}

export function toGraph(value: unknown, {path = '', isLive = () => false}: GraphOptions = {}): Graph {
  const indices = new Map<unknown, number>();
  // A queue rather than recursion: a linked list can be deeper than the stack.
  const queue: Array<[value: unknown, path: string]> = [];
  const refer = (item: unknown, at: string): Reference => {
    if (item === null || typeof item === 'string' || typeof item === 'boolean') return item;
    if (Number.isFinite(item) && !Object.is(item, -0)) return item as number;
    if (!indices.has(item)) indices.set(item, queue.push([item, at]) - 1);
    return [indices.get(item) as number];
  };
  const root = refer(value, path);
  const nodes: Node[] = [];
  for (const [item, at] of queue) {
    try {
      nodes.push(nodeFor(item, at, refer, isLive));
    } catch {
      // A proxy refused to be read.
      nodes.push({kind: 'live', path: at, type: 'object'});
    }
  }
  return {root, nodes};
}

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

function nodeFor(
  value: unknown,
  path: string,
  refer: (item: unknown, path: string) => Reference,
  isLive: (value: object) => boolean,
): Node {
  if (value === undefined) return {kind: 'undefined'};
  if (typeof value === 'function') return {kind: 'live', path, type: 'function'};
  if (typeof value === 'symbol') return {kind: 'live', path, type: 'symbol'};
  if (typeof value !== 'object' || value === null) return cloned(value);
  if (isLive(value)) return {kind: 'live', path, type: Array.isArray(value) ? 'array' : 'object'};
  if (types.isDate(value) || types.isRegExp(value) || types.isArrayBuffer(value) || ArrayBuffer.isView(value))
    return cloned(value);
  if (types.isMap(value)) return {kind: 'map', items: [...value].flat().map(item => refer(item, path))};
  if (types.isSet(value)) return {kind: 'set', items: [...value].map(item => refer(item, path))};

  const isError = types.isNativeError(value) || value instanceof Error;
  // A DOMException keeps these on its prototype.
  const keys = new Set([...Object.getOwnPropertyNames(value), ...(isError ? ['message', 'stack'] : [])]);
  const properties = [...keys].map((key): Property => [
    key,
    refer(read(value, key), /^\d+$/.test(key) ? `${path}[${key}]` : path ? `${path}.${key}` : key),
    Object.prototype.propertyIsEnumerable.call(value, key),
  ]);
  if (isError) return {kind: 'error', name: String(read(value, 'name')), properties};
  return {kind: Array.isArray(value) ? 'array' : 'object', properties, frozen: Object.isFrozen(value)};
}

const cloned = (value: unknown): Node => ({kind: 'cloned', bytes: serialize(value).toString('base64')});

function read(object: object, key: string): unknown {
  try {
    return Reflect.get(object, key);
  } catch {
    return undefined;
  }
}

/** `standIn` gives what takes the place of a live part. */
export function fromGraph(
  {root, nodes}: Graph,
  standIn: (live: LiveValue) => unknown = () => undefined,
): unknown {
  const values = nodes.map(node => (node.kind === 'live' ? standIn(node) : emptyValue(node)));
  const follow = (reference: Reference): unknown =>
    Array.isArray(reference) ? values[reference[0]] : reference;
  nodes.forEach((node, index) => {
    const value = values[index];
    if ('items' in node) {
      const items = node.items.map(follow);
      if (value instanceof Set) for (const item of items) value.add(item);
      if (value instanceof Map)
        for (let at = 0; at < items.length; at += 2) value.set(items[at], items[at + 1]);
    }
    if (!('properties' in node)) return;
    for (const [key, reference, enumerable] of node.properties) {
      const configurable = !(node.kind === 'array' && key === 'length');
      Object.defineProperty(value, key, {value: follow(reference), enumerable, configurable, writable: true});
    }
    if ('frozen' in node && node.frozen) Object.freeze(value);
  });
  return follow(root);
}

function emptyValue(node: Exclude<Node, LiveValue>): unknown {
  switch (node.kind) {
    case 'object':
      return {};
    case 'array':
      return [];
    case 'map':
      return new Map();
    case 'set':
      return new Set();
    case 'undefined':
      return undefined;
    case 'cloned':
      return deserialize(Buffer.from(node.bytes, 'base64'));
    case 'error':
      return errorNamed(node.name);
  }
}

function errorNamed(name: string): Error {
  const known = [
    EvalError,
    RangeError,
    ReferenceError,
    SyntaxError,
    TypeError,
    URIError,
    AggregateError,
    Error,
  ];
  const prototype: unknown =
    known.find(type => type.name === name)?.prototype ??
    Object.create(Error.prototype, {name: {value: name}});
  return Object.setPrototypeOf(new Error(), prototype as object) as Error;
}
