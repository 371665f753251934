// Reads V8's heap snapshot, and finds the shortest chain of references that keeps something alive. Starts no process.

export interface HeapSnapshot {
  snapshot: {
    meta: Record<'node_fields' | 'edge_fields' | 'location_fields', string[]> &
      Record<'node_types' | 'edge_types', [string[]]>;
  };
  nodes: number[];
  edges: number[];
  locations: number[];
  strings: string[];
}

export interface Link {
  /** The reference that leads here, such as `.request`. Empty for the first link. */
  via: string;
  name: string;
  /** For a function, in the transformed file. */
  place?: {path: string; line: number; column: number};
}

interface Edge {
  type: string;
  name: string;
  to: number;
}

/** An object smaller than this is not worth a chain. */
const LARGE = 256 * 1024;

/**
 * The chain to the object of the class `mark`. If there is none, the chain to the largest buffer or array,
 * and `toMark` is false.
 */
export function retainingChain(snapshot: HeapSnapshot, mark: string): {links: Link[]; toMark: boolean} {
  const heap = new Heap(snapshot);
  const reached = heap.walk();
  const nodes = [...reached.keys()];
  const marked = nodes.find(node => heap.type(node) === 'object' && heap.name(node) === mark);
  const data = nodes.filter(
    node => heap.size(node) > LARGE && /JSArrayBufferData|^\(object elements\)$/.test(heap.name(node)),
  );
  const path: Array<{node: number; edge?: Edge}> = [];
  // Of equal ones, the last reached is the most deeply nested, and so the least likely to be Node's own.
  let node = marked ?? data.sort((a, b) => heap.size(a) - heap.size(b)).at(-1);
  for (; node !== undefined; node = reached.get(node)?.from)
    path.unshift({node, edge: reached.get(node)?.edge});
  // From the sandbox's context on, the chain is the same for every leak.
  const inside = path.findLastIndex(({node}) => heap.name(node).startsWith('system / NativeContext'));
  const shown = marked === undefined ? path : path.slice(0, inside > 0 ? inside : -1);
  return {links: heap.describe(shown), toMark: marked !== undefined};
}

class Heap {
  readonly #width: number;
  readonly #firstEdge: Uint32Array;
  readonly #modules = new Map<number, string>();

  constructor(private readonly data: HeapSnapshot) {
    this.#width = data.snapshot.meta.node_fields.length;
    this.#firstEdge = new Uint32Array(data.nodes.length / this.#width + 1);
    for (let node = 0; node < this.#firstEdge.length - 1; node++) {
      this.#firstEdge[node + 1] = (this.#firstEdge[node] ?? 0) + this.#field(node, 'edge_count');
      const id = this.name(node) === 'BuiltinModule' ? this.#follow(node, 'id') : undefined;
      const exports = id === undefined ? undefined : this.#follow(node, 'exports');
      if (id !== undefined && exports !== undefined) this.#modules.set(exports, this.name(id));
    }
  }

  type = (node: number): string => this.data.snapshot.meta.node_types[0][this.#field(node, 'type')] ?? '';
  name = (node: number): string => this.data.strings[this.#field(node, 'name')] ?? '';
  size = (node: number): number => this.#field(node, 'self_size');

  /** Breadth first, from Node's modules and from the root, so that a chain starts at something that users know. */
  walk(): Map<number, {from: number; edge: Edge} | undefined> {
    const reached = new Map<number, {from: number; edge: Edge} | undefined>(
      [...this.#modules.keys(), 0].map(node => [node, undefined]),
    );
    for (const from of reached.keys())
      for (const edge of this.#edges(from)) {
        // A WeakMap's value is kept by its key, and not by the map.
        const isWeak =
          edge.type === 'weak' || (edge.name.includes('pair in WeakMap') && this.type(from) !== 'object');
        if (!isWeak && !reached.has(edge.to)) reached.set(edge.to, {from, edge});
      }
    return reached;
  }

  /** Leaves out V8's own objects, apart from a last one that holds data. */
  describe(path: ReadonlyArray<{node: number; edge?: Edge}>): Link[] {
    let via = '';
    return path.flatMap(({node, edge}): Link[] => {
      via =
        {property: `.${edge?.name}`, context: `variable ${edge?.name}`, element: `[${edge?.name}]`}[
          edge?.type ?? ''
        ] ?? via;
      const [type, name, module] = [this.type(node), this.name(node), this.#modules.get(node)];
      if (!module && ((type !== 'object' && type !== 'closure') || name.startsWith('system /'))) return [];
      const link = module
        ? {via, name: `Node's module ${module}`}
        : type === 'object'
          ? {via, name}
          : {via, name: `function ${name}`.trim(), place: this.#placeOf(node)};
      via = '';
      return [link];
    });
  }

  #placeOf(closure: number): Link['place'] {
    const {locations, snapshot} = this.data;
    const fields = snapshot.meta.location_fields;
    const shared = this.#follow(closure, 'shared');
    const script = shared && (this.#follow(shared, 'script') ?? this.#follow(shared, 'script_or_debug_info'));
    const path = script && this.#follow(script, 'name');
    for (let at = 0; path && at < locations.length; at += fields.length) {
      const read = (field: string): number => locations[at + fields.indexOf(field)] ?? 0;
      if (read('object_index') === closure * this.#width)
        return {path: this.name(path), line: read('line') + 1, column: read('column') + 1};
    }
    return undefined;
  }

  #field(node: number, name: string): number {
    return this.data.nodes[node * this.#width + this.data.snapshot.meta.node_fields.indexOf(name)] ?? 0;
  }

  #follow(node: number, name: string): number | undefined {
    for (const edge of this.#edges(node)) if (edge.name === name) return edge.to;
    return undefined;
  }

  *#edges(node: number): Generator<Edge> {
    const {edges, strings, snapshot} = this.data;
    for (let index = this.#firstEdge[node] ?? 0; index < (this.#firstEdge[node + 1] ?? 0); index++) {
      const [kind = 0, name = 0, to = 0] = [edges[3 * index], edges[3 * index + 1], edges[3 * index + 2]];
      const type = snapshot.meta.edge_types[0][kind] ?? '';
      yield {
        type,
        name: type === 'element' || type === 'hidden' ? String(name) : (strings[name] ?? ''),
        to: to / this.#width,
      };
    }
  }
}
