// Relies on jest-runner's build/testWorker.js.
import type {TestContext, TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type * as JestHasteMap from 'jest-haste-map';
import type * as JestRuntime from 'jest-runtime';
import {requireFromJest, testWorkerPath} from '#core/internals';
import type {Configs} from '#core/protocol';

export interface TestWorker {
  setup(data: {
    serializableResolvers: Array<{config: Config.ProjectConfig; serializableModuleMap: unknown}>;
  }): unknown;
  worker: (data: Configs & {context: object; path: string}) => Promise<TestResult>;
}

export function loadTestWorker(): TestWorker {
  // Jest's handler for uncaught errors lets the process run on until its output drains; Node's ends it at once.
  const listeners = process.listeners('uncaughtException');
  const testWorker = require(testWorkerPath()) as TestWorker;
  for (const listener of process.listeners('uncaughtException'))
    if (!listeners.includes(listener)) process.off('uncaughtException', listener);
  return testWorker;
}

/** What the test worker builds for a project, for running in-band without it. */
export async function contextFor({config}: Configs, serializedMap: unknown): Promise<TestContext> {
  const {default: HasteMap} = requireFromJest<typeof JestHasteMap>('jest-haste-map');
  const {default: Runtime} = requireFromJest<typeof JestRuntime>('jest-runtime');
  const {preloadResolver} = requireFromJest<{preloadResolver?: (path: unknown) => unknown}>('jest-resolve');
  await preloadResolver?.(config.resolver);
  const moduleMap = HasteMap.getStatic(config).getModuleMapFromJSON(serializedMap as never);
  return {config, moduleMap, resolver: Runtime.createResolver(config, moduleMap)} as TestContext;
}
