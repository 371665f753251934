// The result cache on disk. Each run adds one batch, a folder that is never changed, so processes can share a cache
// and two caches merge by copying. A batch has its final name only once it is whole.
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import {join} from 'node:path';
import {gunzipSync, gzipSync} from 'node:zlib';
import type {z} from 'zod';
import {type CacheIndex, type FileReport, type InputsRecord, parseStored, schemas} from '#core/formats';
import {stringify} from '#core/protocol';
import {newRunId} from '#core/run-folder';
import {type Coverage, readCoverage, type StoredCoverage} from '#core/stored-coverage';
import {attempt} from '#core/system';
import {bareMessageOf, fileKey, messageOf, noticeOnce, oneLine} from '#core/text';
import type {Answers} from '../inputs/answers';
import {StoredInputs} from '../inputs/input-table';
import {refuse} from './restore';

const BATCH = /^results-\d{8}T[\w-]+$/;
const UNFINISHED = /^unfinished-\d{8}T[\w-]+$/;
const DAY_MS = 86_400_000;
const [INDEX, INPUTS_OF_BATCH, REPORTS] = ['index.json.gz', 'inputs.json.gz', 'reports.json.gz'];

class NewerFormat extends Error {}

/** gzip's checksum finds any damage. */
function read<Value>(path: string, schema: z.ZodType<Value>, edit = (text: string): string => text): Value {
  const parsed = parseStored(edit(gunzipSync(readFileSync(path)).toString()), schema);
  if (parsed.problem === undefined) return parsed.value;
  throw parsed.newer ? new NewerFormat(parsed.problem) : new Error(parsed.problem);
}

export class Batch {
  readonly index: CacheIndex;
  #inputs: StoredInputs | undefined;
  #reports: Map<string, FileReport> | undefined;
  #coverage: StoredCoverage | undefined;

  constructor(readonly path: string) {
    this.index = read(join(path, INDEX), schemas().cacheIndexSchema);
  }

  inputs(answers: Answers): StoredInputs {
    return (this.#inputs ??= new StoredInputs(
      [read(join(this.path, INPUTS_OF_BATCH), schemas().inputsSchema)],
      answers,
    ));
  }

  /** As if it had run under `rootDir`. */
  result(key: string, rootDir: string, withCoverage: boolean): {report: FileReport; coverage?: Coverage} {
    const inJson = (dir: string): string => JSON.stringify(join(dir, '/')).slice(1, -1);
    const moved = (text: string): string =>
      text.replaceAll(inJson(this.index.rootDir), () => inJson(rootDir));
    this.#reports ??= new Map(
      read(join(this.path, REPORTS), schemas().cachedReportsSchema, moved).map(one => [fileKey(one), one]),
    );
    if (withCoverage) this.#coverage ??= readCoverage(this.path, refuse);
    const [report, uses] = [this.#reports.get(key), this.#coverage?.files.get(key)];
    if (!report || (withCoverage && !uses)) throw new Error('a result is missing');
    return {report, coverage: uses && this.#coverage?.load(uses, rootDir)};
  }
}

export class CacheFolder {
  readonly #name = newRunId().slice('run-'.length);
  /** Where this run's batch is put together. */
  readonly draft: string;
  readonly #damaged: string[] = [];

  constructor(private readonly dir: string) {
    this.draft = join(dir, `unfinished-${this.#name}`);
  }

  /** Newest first. */
  batches(): Batch[] {
    const all = this.#namesOf(BATCH).flatMap(
      name => this.orWarn(join(this.dir, name), () => new Batch(join(this.dir, name))) ?? [],
    );
    return all.sort((a, b) => Date.parse(b.index.at) - Date.parse(a.index.at));
  }

  /** A batch that cannot be read is passed over. */
  orWarn<Result>(batch: string, work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      // Another process may have just removed it.
      if (!existsSync(batch)) return undefined;
      if (!(error instanceof NewerFormat)) this.#damaged.push(batch);
      warn(`${batch} cannot be read (${bareMessageOf(error).replace(/\.$/, '')}), so the files in it run`);
      return undefined;
    }
  }

  /** False if the cache cannot be written. */
  open(): boolean {
    return this.#writing(() => {
      mkdirSync(this.draft, {recursive: true});
      writeFileSync(join(this.draft, '.gitignore'), '*\n');
    });
  }

  close(index: CacheIndex, inputs: InputsRecord, reports: readonly FileReport[]): void {
    if (index.files.length + index.dropped.length > 0)
      this.#writing(() => {
        const parts = {[INDEX]: index, [INPUTS_OF_BATCH]: inputs, [REPORTS]: reports};
        for (const [name, part] of Object.entries(parts))
          writeFileSync(join(this.draft, name), gzipSync(stringify(part), {level: 3}));
        renameSync(this.draft, join(this.dir, `results-${this.#name}`));
      });
    remove(this.draft);
  }

  /** The oldest go first, so a batch that drops entries outlasts them. */
  prune(maxDays: number, maxBytes: number): void {
    const ageOf = (name: string): number =>
      Date.now() - Date.parse(name.replace(/^\w+-(....)(..)(..)T(..)(..)(..).*/, '$1-$2-$3T$4:$5:$6Z'));
    for (const name of this.#namesOf(UNFINISHED)) if (ageOf(name) > DAY_MS) remove(join(this.dir, name));
    this.#damaged.forEach(remove);
    let bytes = 0;
    for (const name of this.#namesOf(BATCH).sort().reverse()) {
      const path = join(this.dir, name);
      bytes +=
        attempt(() => readdirSync(path).reduce((sum, file) => sum + statSync(join(path, file)).size, 0)) ?? 0;
      if (bytes > maxBytes && name.endsWith(this.#name))
        warn("this run's results alone are larger than resultCacheMaxSize, and are not stored");
      if (bytes > maxBytes || ageOf(name) > maxDays * DAY_MS) remove(path);
    }
  }

  #namesOf(pattern: RegExp): string[] {
    return (attempt(() => readdirSync(this.dir)) ?? []).filter(name => pattern.test(name));
  }

  #writing(work: () => void): boolean {
    try {
      return (work(), true);
    } catch (error) {
      warn(`${this.dir} cannot be written (${messageOf(error)}), so this run stores nothing`);
      return false;
    }
  }
}

export const isExpired = ({index}: Batch, maxDays: number): boolean =>
  Math.abs(Date.now() - Date.parse(index.at)) > maxDays * DAY_MS;

const remove = (path: string): void => attempt(() => rmSync(path, {recursive: true, force: true}));
const warn = (text: string): void =>
  noticeOnce(oneLine(`warning: in the result cache, ${text}.`), 'result cache');
