// The modules that options name: plugins and fixtures.
import {existsSync} from 'node:fs';
import {createRequire} from 'node:module';
import {join, resolve} from 'node:path';
import {pathToFileURL} from 'node:url';
import type * as Transform from '@jest/transform';
import type {Config} from '@jest/types';
import {requireFromJest} from '#core/internals';
import {UserError} from '#core/text';

/** Looks from the project's root, then from the run's, so that options shared by all projects work. */
export function findModule(
  option: string,
  given: string,
  config: Config.ProjectConfig,
  rootDir: string,
): string {
  for (const root of [config.rootDir, rootDir]) {
    const path = resolve(root, given.replace('<rootDir>', '.'));
    const withExtension = config.moduleFileExtensions
      .map(extension => `${path}.${extension}`)
      .filter(existsSync);
    for (const candidate of [path, ...withExtension, given]) {
      try {
        return createRequire(join(root, 'index.js')).resolve(candidate);
      } catch {
        // Try the next spelling.
      }
    }
  }
  throw new UserError(`option "${option}" names ${given}, which was not found from ${config.rootDir}.`);
}

/** Loads a module through the project's transforms, which also apply to whatever it requires until `use` ends. */
export async function loadModule(
  path: string,
  config: Config.ProjectConfig,
  use: (exported: unknown) => void | Promise<void>,
): Promise<void> {
  const transformer =
    await requireFromJest<typeof Transform>('@jest/transform').createScriptTransformer(config);
  await transformer
    .requireAndTranspileModule<{default?: unknown} | undefined>(path, loaded => use(unwrap(unwrap(loaded))), {
      applyInteropRequireDefault: false,
      instrument: false,
      supportsDynamicImport: false,
      supportsExportNamespaceFrom: false,
      supportsStaticESM: false,
      supportsTopLevelAwait: false,
    })
    .catch(async (error: unknown) => {
      // Jest 29 does not fall back to import() for a module with top-level await.
      if ((error as {code?: unknown} | null)?.code !== 'ERR_REQUIRE_ASYNC_MODULE') throw error;
      await use(unwrap(await import(pathToFileURL(path).href)));
    });
}

const unwrap = (loaded: unknown): unknown => (loaded as {default?: unknown} | undefined)?.default ?? loaded;
