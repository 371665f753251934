import {readFileSync} from 'node:fs';
import {join} from 'node:path';
import type {Config} from '@jest/types';
import type {CoverageRecord} from '../formats/schemas';
import {appendLine, COVERAGE, warnUnwritable} from '../run-folder/files';
import {attempt} from '../system/attempt';
import {messageOf} from '../text/errors';
import {
  type Counts,
  type Coverage,
  digest,
  type IstanbulSource,
  type SourceMap,
  type V8Source,
} from './parts';

type IstanbulData = IstanbulSource & Record<'s' | 'f' | 'b', unknown>;

export class CoverageWriter {
  readonly #stored = new Set<string>();
  /** The ids of sources, by something quicker to get than their digest. */
  readonly #sources = new Map<string, string>();
  readonly #lines: string[] = [];

  constructor(
    private readonly folder: string,
    {
      rootDir,
      coverageProvider: provider,
      coverageReporters: reporters,
      coverageThreshold: threshold,
    }: Config.GlobalConfig,
  ) {
    this.#flush({type: 'coverage', version: 1, rootDir, cwd: process.cwd(), provider, reporters, threshold});
  }

  addFile(place: {file: string; project: string}, coverage: Coverage): void {
    this.#flush({type: 'file', ...place, uses: this.#usesOf(coverage)});
  }

  addUntested(coverage: Coverage): void {
    this.#flush({type: 'untested', uses: this.#usesOf(coverage)});
  }

  #usesOf({coverage = {}, v8Coverage = []}: Coverage): string[] {
    const ofIstanbul = Object.values(coverage).map((given): Counts => {
      const {s, f, b, ...source} = ('toJSON' in given ? given.toJSON() : given) as IstanbulData;
      return {source: this.#source(source.hash && source.path + source.hash, () => source), s, f, b};
    });
    const ofV8 = v8Coverage.map(
      ({result: {url: path, functions}, codeTransformResult: transform}): Counts => {
        const mapPath = transform?.sourceMapPath;
        const sourceOf = (): V8Source => ({
          path,
          transform,
          sourceMap: mapPath
            ? attempt(() => JSON.parse(readFileSync(mapPath, 'utf8')) as SourceMap)
            : undefined,
        });
        return {source: this.#source(`${path} ${mapPath} ${transform?.code.length}`, sourceOf), functions};
      },
    );
    return [...ofIstanbul, ...ofV8].map(counts => this.#store(counts));
  }

  #source(key: string | undefined, sourceOf: () => object): string {
    const id = this.#sources.get(key ?? '') ?? this.#store(sourceOf());
    if (key) this.#sources.set(key, id);
    return id;
  }

  #store(part: object): string {
    const json = JSON.stringify(part);
    const id = digest(json);
    if (!this.#stored.has(id)) this.#lines.push(`{"type":"part","id":"${id}","part":${json}}`);
    this.#stored.add(id);
    return id;
  }

  #flush(record: CoverageRecord): void {
    try {
      appendLine(join(this.folder, COVERAGE), [...this.#lines.splice(0), JSON.stringify(record)].join('\n'));
    } catch (error) {
      warnUnwritable(messageOf(error));
    }
  }
}
