// `resultCache`: keeps each file whose inputs are those of an earlier pass, and stores this run's passes.
import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type {FileReport, InputsRecord} from '#core/formats';
import {bytesOf, type Options, type TestFile} from '#core/options';
import {stringify} from '#core/protocol';
import {storable} from '#core/run-folder';
import {CoverageWriter} from '#core/stored-coverage';
import {fileKey, oneLine, plural} from '#core/text';
import type {Assignment} from '../files/assignment';
import type {Answers} from '../inputs/answers';
import {type Change, describeChanges} from '../inputs/questions';
import {type Batch, CacheFolder, isExpired} from './cache-folder';
import {keyOf, type Reusable} from './restore';

/** Of one file, newest first. */
const MOST_TRIED = 20;

export class ResultCache {
  readonly #folder: CacheFolder;
  readonly #isWritable: boolean;
  readonly #coverage: CoverageWriter | undefined;
  readonly #passes = new Map<string, FileReport>();
  /** Under 'refresh', the files that would have been kept, and those of them that have failed. */
  readonly #audited = new Set<string>();
  readonly #refuted: TestFile[] = [];

  constructor(
    private readonly options: Options & {resultCache: string},
    private readonly globalConfig: Config.GlobalConfig,
  ) {
    this.#folder = new CacheFolder(options.resultCache);
    this.#isWritable = options.resultCacheMode !== 'read' && this.#folder.open();
    if (this.#isWritable && globalConfig.collectCoverage)
      this.#coverage = new CoverageWriter(this.#folder.draft, globalConfig);
  }

  /** What the cache has for each file. */
  lookUp(assignments: readonly Assignment[], answers: Answers): Map<Assignment, Reusable> {
    const {rootDir} = this.globalConfig;
    const entries = entriesOf(this.#folder.batches());
    return new Map(
      assignments.map(assignment => {
        const key = keyOf(assignment, rootDir);
        const found = assignment.rules?.isNeverKept
          ? {cause: 'a rule or its docblock says never to keep it'}
          : this.#find(key, entries.get(key) ?? [], answers);
        if (!('report' in found) || this.options.resultCacheMode !== 'refresh') return [assignment, found];
        this.#audited.add(key);
        return [assignment, {cause: "resultCacheMode is 'refresh'", detail: 'It would have been kept.'}];
      }),
    );
  }

  /** Call with each file that has run. `result` is given if the file may be stored. */
  take(report: FileReport, hasFailedOnce: boolean, result: TestResult | undefined): void {
    const {file, project} = report;
    if (hasFailedOnce && this.#audited.has(fileKey(report))) this.#refuted.push({file, project});
    if (!result || !this.#isWritable) return;
    // Reporters may change the result.
    this.#passes.set(
      fileKey(report),
      JSON.parse(stringify({...storable(report), console: result.console})) as FileReport,
    );
    this.#coverage?.addFile({file, project}, result);
  }

  /** `inputsOf` gives the inputs of the files that pass its test, and leaves out those that may not be stored. */
  close(inputsOf: (isWanted: (file: TestFile) => boolean) => InputsRecord): void {
    if (!this.#isWritable) return;
    const inputs = inputsOf(file => this.#passes.has(fileKey(file)));
    const files = inputs.files.map(({file, project}) => ({file, project}));
    const index = {
      version: 1 as const,
      at: new Date().toISOString(),
      rootDir: this.globalConfig.rootDir,
      files,
      dropped: this.#refuted,
    };
    this.#folder.close(
      index,
      inputs,
      files.flatMap(file => this.#passes.get(fileKey(file)) ?? []),
    );
    this.#folder.prune(this.options.resultCacheMaxAge, bytesOf(this.options.resultCacheMaxSize) ?? 0);
  }

  /** For the run's last lines. */
  get audit(): string | undefined {
    if (this.#refuted.length === 0) return undefined;
    return [
      `WARNING: the result cache would have kept ${plural(this.#refuted.length, 'file')} that failed in this run. Each is flaky, or has an input that is not recorded. ${this.#isWritable ? 'Their entries are dropped.' : 'Their entries could not be dropped.'}`,
      ...this.#refuted.map(({file, project}) => `  ${oneLine(file + (project && ` (${project})`))}`),
    ].join('\n');
  }

  #find(key: string, batches: readonly Batch[], answers: Answers): Reusable {
    const {rootDir, collectCoverage} = this.globalConfig;
    const days = this.options.resultCacheMaxAge;
    const usable = batches.filter(batch => !isExpired(batch, days)).slice(0, MOST_TRIED);
    let latest: Change | undefined;
    for (const batch of usable) {
      const found = this.#folder.orWarn(batch.path, (): Reusable => {
        const inputs = batch.inputs(answers);
        const changed = inputs.changed(key, latest ? 1 : Infinity);
        if (changed.length > 0) return describeChanges(changed, answers);
        return {
          ...batch.result(key, rootDir, collectCoverage),
          rows: () => inputs.rowsOf(key),
          at: batch.index.at,
        };
      });
      if (found && 'report' in found) return found;
      latest ??= found;
    }
    return (
      latest ?? {
        cause:
          batches.length > usable.length
            ? `its last stored pass is over ${plural(days, 'day')} old`
            : 'no pass of it is stored',
      }
    );
  }
}

/** By `fileKey`, the batches that hold a pass which no later one has dropped. */
function entriesOf(batches: readonly Batch[]): Map<string, Batch[]> {
  const [entries, dropped] = [new Map<string, Batch[]>(), new Set<string>()];
  for (const batch of batches) {
    for (const key of batch.index.files.map(fileKey))
      if (!dropped.has(key) && !entries.get(key)?.push(batch)) entries.set(key, [batch]);
    for (const file of batch.index.dropped) dropped.add(fileKey(file));
  }
  return entries;
}
