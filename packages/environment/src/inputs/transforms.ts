// What transformers read. A cached transform reads nothing again, so this goes into a log beside Jest's cache, which the
// runner checks before each run. If anything in it has changed, a new salt makes every transform run again.
import {openSync} from 'node:fs';
import {types} from 'node:util';
import type {TransformLog, Use} from '#core/protocol';
import {groupBy} from '#core/system';
import {messageOf} from '#core/text';
import {unmockableWrite} from '../internals/node/unmockable-fs';
import {aroundTransforms, saltTransforms} from '../internals/transform-hooks';
import {type TypeChecker, typeCheckerOf} from '../internals/ts-jest';
import {TypeGraph} from './types';

const write = unmockableWrite();

export class Transforms {
  /** The file that is being transformed. */
  current: string | undefined;
  /** Why the log cannot be relied on. */
  problem: string | undefined;
  #depth = {sync: 0, async: 0};
  #salt = '';
  #log: {fd: number; lines: Set<string>} | undefined;
  readonly #logs = new Map<string, {fd: number; lines: Set<string>}>();
  #pending: Use[] = [];
  readonly #graphs = new Map<TypeChecker, TypeGraph>();
  /** By salt and path, for each module that ts-jest has transformed. */
  readonly #graphOf = new Map<string, TypeGraph>();

  async install(): Promise<void> {
    await aroundTransforms((path, run) => this.#during(path, run));
    const isSalted = await saltTransforms((path, transformer, options) => {
      const checker = typeCheckerOf(transformer, options);
      if (!checker) return this.#salt;
      const graph = this.#graphs.get(checker) ?? new TypeGraph(checker);
      this.#graphs.set(checker, graph);
      this.#graphOf.set(this.#salt + path, graph);
      return this.#salt + graph.saltOf(path);
    });
    if (!isSalted) this.problem = "this Jest's transforms cannot be followed";
  }

  begin({log, salt}: TransformLog): void {
    this.#salt = salt;
    this.#log = this.#logs.get(log) ?? this.#orNote(() => ({fd: openSync(log, 'a'), lines: new Set()}));
    if (this.#log) this.#logs.set(log, this.#log);
  }

  /** While an async transform waits, a test's own code can run too. */
  get atWork(): 'surely' | 'maybe' | undefined {
    return this.#depth.sync > 0 ? 'surely' : this.#depth.async > 0 ? 'maybe' : undefined;
  }

  add(use: Use): void {
    this.#pending.push(use);
  }

  /** The files whose types these modules need. */
  typesOf(modules: Iterable<string>): Use[] {
    const byGraph = groupBy([...modules], path => this.#graphOf.get(this.#salt + path));
    return [...byGraph].flatMap(([graph, paths]) => graph?.usesOf(paths) ?? []);
  }

  #during(path: string | undefined, run: () => unknown): unknown {
    const outer = this.current;
    this.current = path;
    this.#depth.sync++;
    try {
      const result = run();
      if (!types.isPromise(result)) return result;
      this.#depth.async++;
      return result.finally(() => (this.#depth.async--, this.#flush(path)));
    } finally {
      this.#depth.sync--;
      this.current = outer;
      this.#flush(path);
    }
  }

  #flush(path: string | undefined): void {
    const [log, graph] = [this.#log, this.#graphOf.get(this.#salt + String(path))];
    for (const use of this.#pending.splice(0)) {
      const line = `${JSON.stringify(use)}\n`;
      if (!log || log.lines.has(line) || graph?.covers(use)) continue;
      log.lines.add(line);
      this.#orNote(() => write(log.fd, line, null));
    }
  }

  #orNote<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.problem = `Jest's cache folder cannot be written (${messageOf(error)})`;
      return undefined;
    }
  }
}
