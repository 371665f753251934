// Relies on SearchSource's `getTestPaths` and `_context`: the last thing that every run does before its globalSetup.
import type * as JestCore from '@jest/core';
import type {Config} from '@jest/types';
import {requireFromJest} from '#core/internals';
import type {Configs} from '#core/protocol';

interface Source {
  _context?: {config?: Config.ProjectConfig};
  getTestPaths: (
    this: Source,
    globalConfig: Config.GlobalConfig,
    ...rest: unknown[]
  ) => Promise<{tests: unknown[]}>;
}

/** Calls back once Jest has looked for a project's test files. */
export function onTestSearch(callback: (configs: Configs, found: number) => void): void {
  const prototype = requireFromJest<typeof JestCore>('@jest/core').SearchSource
    .prototype as unknown as Source;
  const search = prototype.getTestPaths;
  prototype.getTestPaths = async function (globalConfig, ...rest) {
    const result = await search.call(this, globalConfig, ...rest);
    const config = this._context?.config;
    if (config) callback({config, globalConfig}, result.tests.length);
    return result;
  };
}
