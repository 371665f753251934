import type * as JestCore from '@jest/core';
import type {Config} from '@jest/types';
import type {Test} from 'jest-runner';
import {JEST_PATHS, jestMajor, requireFromJest} from '#core/internals';
import {EMPTY_SHARDS_VARIABLE} from '#core/protocol';

/**
 * Jest starts no runner for a shard without files, so the other shards have to record it. Jest's sequencer
 * leaves the last shards empty, and only when each of the others has a single file.
 */
export async function noteEmptyShards(
  tests: readonly Test[],
  globalConfig: Config.GlobalConfig,
): Promise<void> {
  const {shard, projects, testSequencer} = globalConfig;
  const [only] = tests;
  if (!shard || !only || tests.length > 1 || projects.length > 1) return;
  if (!JEST_PATHS.stockSequencer.test(testSequencer)) return;
  if (globalConfig.onlyChanged || globalConfig.findRelatedTests || globalConfig.filter) return;
  const source = new (requireFromJest<typeof JestCore>('@jest/core').SearchSource)(only.context);
  const search = source.getTestPaths.bind(source) as (
    ...configs: unknown[]
  ) => ReturnType<typeof source.getTestPaths>;
  const {tests: all} = await search(globalConfig, ...(jestMajor() < 30 ? [] : [only.context.config]));
  process.env[EMPTY_SHARDS_VARIABLE] = Array.from({length: shard.shardCount}, (_, index) => index + 1)
    .slice(all.length)
    .join();
}
