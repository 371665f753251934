// Numbers a worker's uses, so that each crosses to the runner once. Most files load the same thousands of modules.
import {dirname} from 'node:path';
import type {JobInputs, Use} from '#core/protocol';
import type {Lookup} from '../internals/runtime-hooks';

type ByName = Map<string, number>;

export class UseTable {
  readonly #ids = new Map<string, number>();
  /** A shorter way to the same ids, by conditions, requiring file and name. */
  readonly #lookups = new Map<string, Map<string, ByName>>();
  readonly #conditions = new WeakMap<object, string>();
  readonly #shared = new Set<number>();
  readonly #added: Use[] = [];
  #sharedSent = 0;

  idOf(use: Use): number {
    const key = use.join('\0');
    if (!this.#ids.has(key)) {
      this.#ids.set(key, this.#ids.size);
      this.#added.push(use);
    }
    return this.#ids.get(key) as number;
  }

  idOfLookup({from, isDir, name, options}: Lookup): number {
    const {conditions: list = NONE, paths = NONE} = options ?? {};
    const conditions = this.#conditions.get(list) ?? list.join();
    const isPlain = !isDir && paths === NONE;
    const known = isPlain ? this.#lookups.get(conditions)?.get(from)?.get(name) : undefined;
    if (known !== undefined) return known;
    const id = this.idOf(['resolve', isDir ? from : dirname(from), name, conditions, ...paths]);
    this.#conditions.set(list, conditions);
    if (!isPlain) return id;
    const byFile = this.#lookups.get(conditions) ?? new Map<string, ByName>();
    this.#lookups.set(
      conditions,
      byFile.set(from, (byFile.get(from) ?? new Map<string, number>()).set(name, id)),
    );
    return id;
  }

  /** It holds for this file and all later ones. */
  share(use: Use): void {
    this.#shared.add(this.idOf(use));
  }

  take(ofFile: ReadonlySet<number>): Pick<JobInputs, 'added' | 'ofFile' | 'ofWorker'> {
    const ofWorker = [...this.#shared].slice(this.#sharedSent);
    this.#sharedSent = this.#shared.size;
    return {added: this.#added.splice(0), ofFile: [...ofFile], ofWorker};
  }
}

const NONE: readonly string[] = [];
