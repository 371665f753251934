import {deserialize} from 'node:v8';
import type {Graph, LiveValue, Node, Reference} from './graph';

/** `placeholderFor` gives the placeholder for a part that could not cross processes, such as a function. */
export function fromGraph(
  {root, nodes}: Graph,
  placeholderFor: (live: LiveValue) => unknown = () => undefined,
): unknown {
  const values = nodes.map(node => (node.kind === 'live' ? placeholderFor(node) : emptyValue(node)));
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
    case 'cut':
      return node.text;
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
