import {createHash} from 'node:crypto';
import {existsSync} from 'node:fs';
import {dirname, resolve} from 'node:path';
import type * as JestSequencer from '@jest/test-sequencer';
import type {Config} from '@jest/types';
import type {Test} from 'jest-runner';
import {requireFromJest} from '#core/internals';
import {DEFAULTS, optionSources, projectOptions, runWideOptions} from '#core/options';
import {EMPTY_SHARDS_VARIABLE, PARTITION_VARIABLE} from '#core/protocol';
import {readTimings} from '#core/run-folder';
import {groupBy} from '#core/system';
import {noticeOnce, relativePath} from '#core/text';
import {partition, Rules} from '#runner';

const StockSequencer: typeof JestSequencer.default =
  requireFromJest<typeof JestSequencer>('@jest/test-sequencer').default;

/** `testSequencer: 'jest-abort/sequencer'`: makes `--shard` balance by recorded durations. */
class AbortSequencer extends StockSequencer {
  static readonly default: typeof AbortSequencer = AbortSequencer;
  readonly #rootDir: string | undefined;

  constructor(options?: {globalConfig: Config.GlobalConfig}) {
    super(options as ConstructorParameters<typeof StockSequencer>[0]);
    this.#rootDir = options?.globalConfig.rootDir;
  }

  override shard(tests: Test[], {shardIndex, shardCount}: JestSequencer.ShardOptions): Test[] {
    const [first] = tests;
    if (!first) return [];
    const configs = [...new Set(tests.map(test => test.context.config))];
    const rootDir = this.#rootDir ?? guessRoot(first, configs);
    const projects = new Map(
      configs.map(config => [config, {config, options: projectOptions(config, {rootDir})}]),
    );
    const rules = new Rules(projects.values(), rootDir);
    const path = timingsPath(configs, rootDir);
    const timings = timingsAt(path);
    if (!existsSync(path))
      noticeOnce(
        `${path} does not exist, so shards are balanced by number of files. Write it with jest-abort report --timings.`,
      );

    const files = tests.map(test => {
      const project = projects.get(test.context.config);
      const file = relativePath(rootDir, test.path);
      const group = project && rules.forFile(test.path, project).group;
      return {test, ms: timings.get(file), key: group === undefined ? `file ${file}` : `group ${group}`};
    });
    const known = files.flatMap(({ms}) => ms ?? []).sort((a, b) => a - b);
    const median = known[known.length >> 1] ?? 1;
    const pieces = [...groupBy(files, ({key}) => key)].map(([key, members]) => ({
      key,
      tests: members.map(({test}) => test),
      ms: members.reduce((sum, {ms = median}) => sum + Math.max(1, Math.round(ms)), 0),
    }));
    const shards = partition(pieces, shardCount);
    const keys = JSON.stringify(shards.map(shard => shard.map(({key}) => key)));
    process.env[PARTITION_VARIABLE] = createHash('sha256').update(keys).digest('hex').slice(0, 12);
    process.env[EMPTY_SHARDS_VARIABLE] = shards
      .flatMap((shard, index) => (shard.length === 0 ? index + 1 : []))
      .join();
    return shards[shardIndex - 1]?.flatMap(piece => piece.tests) ?? [];
  }
}

const timingsPath = (configs: readonly Config.ProjectConfig[], rootDir: string): string =>
  runWideOptions(configs.map(config => optionSources(config, {rootDir}))).options.timings ??
  resolve(rootDir, DEFAULTS.timings);

function timingsAt(path: string): Map<string, number> {
  return existsSync(path) ? readTimings(path) : new Map<string, number>();
}

/** Jest 29 does not give a sequencer the run's root, so look for the folder that the recorded paths start from. */
function guessRoot(test: Test, configs: readonly Config.ProjectConfig[]): string {
  const {rootDir, cwd} = test.context.config;
  for (let dir = rootDir; dir !== dirname(dir); dir = dirname(dir)) {
    if ([...timingsAt(timingsPath(configs, dir)).keys()].some(file => existsSync(`${dir}/${file}`)))
      return dir;
  }
  return relativePath(cwd, rootDir).startsWith('..') ? rootDir : cwd;
}

export = AbortSequencer;
