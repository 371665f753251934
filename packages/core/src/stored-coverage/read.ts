import {existsSync, mkdtempSync, rmSync, writeFileSync} from 'node:fs';
import {tmpdir} from 'node:os';
import {join} from 'node:path';
import {schemas} from '../formats/parse';
import {readRecords, type Warn} from '../formats/records';
import type {CoverageRecord} from '../formats/schemas';
import {COVERAGE} from '../run-folder/files';
import {UserError} from '../text/errors';
import {fileKey} from '../text/names';
import {moveCode, movePath, moveSourceMap, offsetMover, type Roots} from './new-root';
import {type Counts, type Coverage, digest, type IstanbulSource, type Script, type V8Source} from './parts';

export type CoverageConfig = Extract<CoverageRecord, {type: 'coverage'}>;

/** Undefined for a run without coverage. Throws if it is damaged. */
export function readCoverage(folder: string, warn: Warn): StoredCoverage | undefined {
  const path = join(folder, COVERAGE);
  return existsSync(path) ? new StoredCoverage(path, warn) : undefined;
}

export class StoredCoverage {
  readonly config: CoverageConfig;
  /** The parts of each test file, by its `fileKey`. */
  readonly files = new Map<string, string[]>();
  /** Undefined if Jest did not get as far as its coverage report. */
  readonly untested: string[] | undefined;
  /** As JSON, since Istanbul and V8's library change what they merge. */
  readonly #parts = new Map<string, string>();
  readonly #scripts = new Map<string, (counts: Counts) => Script>();

  constructor(path: string, warn: Warn) {
    let config: CoverageConfig | undefined;
    for (const record of readRecords(path, schemas().coverageSchema, warn)) {
      // A Jest that `jest-abort run` started again finds the same config.
      if (record.type === 'coverage') config ??= record;
      else if (record.type === 'part') {
        const json = JSON.stringify(record.part) ?? '';
        if (digest(json) !== record.id) throw new UserError(`${path}: the part ${record.id} is damaged.`);
        this.#parts.set(record.id, json);
      } else if (
        !record.uses.every(id => this.#parts.has(id) && this.#parts.has(this.#part<Counts>(id).source))
      )
        throw new UserError(`${path}: a part is missing.`);
      else if (record.type === 'file') this.files.set(fileKey(record), record.uses);
      else this.untested = record.uses;
    }
    if (!config) throw new UserError(`${path}, line 1: it does not start with a run's config.`);
    this.config = config;
  }

  /** Where the source of a part is under `rootDir`. */
  pathOf(use: string, rootDir: string): string {
    return movePath(this.#part<V8Source>(this.#part<Counts>(use).source).path, {
      from: this.config.rootDir,
      to: rootDir,
    });
  }

  /** As in Jest's result for a test file that ran under `rootDir`. Always give the same root. */
  load(uses: readonly string[], rootDir: string): Coverage {
    const roots = {from: this.config.rootDir, to: rootDir};
    const all = uses.map(id => this.#part<Counts>(id));
    if (this.config.provider === 'v8') return {v8Coverage: all.map(counts => this.#script(counts, roots))};
    const files = all.map(({source: id, ...counts}) => {
      const {path, inputSourceMap: map, ...source} = this.#part<IstanbulSource>(id);
      return {
        ...source,
        ...counts,
        path: movePath(path, roots),
        ...(map && {inputSourceMap: moveSourceMap(map, roots)}),
      };
    });
    return {coverage: Object.fromEntries(files.map(file => [file.path, file])) as Coverage['coverage']};
  }

  #script(counts: Counts, roots: Roots): Script {
    if (!this.#scripts.has(counts.source)) {
      const {path, transform, sourceMap} = this.#part<V8Source>(counts.source);
      const url = movePath(path, roots);
      const codeTransformResult = transform && {
        ...transform,
        code: moveCode(transform.code, roots),
        sourceMapPath: sourceMap ? temporaryFile(JSON.stringify(moveSourceMap(sourceMap, roots))) : null,
      };
      const move = offsetMover(
        transform?.code ?? '',
        codeTransformResult?.code ?? '',
        transform?.wrapperLength ?? 0,
      );
      this.#scripts.set(counts.source, given => ({
        codeTransformResult,
        result: {scriptId: '', url, functions: move('functions' in given ? given.functions : [])},
      }));
    }
    return (this.#scripts.get(counts.source) as (counts: Counts) => Script)(counts);
  }

  #part<Part>(id: string): Part {
    return JSON.parse(this.#parts.get(id) ?? '') as Part;
  }
}

let temporary: string | undefined;

/** Jest takes a source map only by its path. */
function temporaryFile(text: string): string {
  if (!temporary) {
    const folder = (temporary = mkdtempSync(join(tmpdir(), 'jest-abort-maps-')));
    process.prependOnceListener('exit', () => rmSync(folder, {recursive: true, force: true}));
  }
  const path = join(temporary, `${digest(text)}.map`);
  writeFileSync(path, text);
  return path;
}
