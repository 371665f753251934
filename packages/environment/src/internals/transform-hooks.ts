// Relies on the methods of @jest/transform's ScriptTransformer, two of them private.
import type * as Transform from '@jest/transform';
import type {Config} from '@jest/types';
import {requireFromJest} from '#core/internals';
import {wrapMethod} from './wrap-method';

const WORK = ['loadTransformers', 'transformSource', 'transformSourceAsync', 'transformJson'];
const KEY = '_buildCacheKeyFromFileInfo';

interface ScriptTransformer {
  _getTransformer(path: string): {transformer?: object} | null | undefined;
}

/** The class is not exported. */
async function prototypeOfTransformers(): Promise<object> {
  const config = {transform: [], transformIgnorePatterns: []} as unknown as Config.ProjectConfig;
  return Object.getPrototypeOf(
    await requireFromJest<typeof Transform>('@jest/transform').createScriptTransformer(config),
  ) as object;
}

/** Wraps all that transformers do. There is no `path` while they load. `run` can return a promise. */
export async function aroundTransforms(
  around: (path: string | undefined, run: () => unknown) => unknown,
): Promise<void> {
  const prototype = await prototypeOfTransformers();
  for (const name of WORK)
    wrapMethod(prototype, name, ([path], call) => around(path as string | undefined, call));
}

/** Adds to the key under which Jest caches a file's transform. False if that cannot be done. */
export async function saltTransforms(
  saltOf: (path: string, transformer: object | undefined, options: unknown) => string,
): Promise<boolean> {
  const prototype = await prototypeOfTransformers();
  wrapMethod(prototype, KEY, (args, call, self) => {
    const [, path, options, ownKey] = args as [string, string, unknown, string | null | undefined];
    // Jest leaves out the file's content where the transformer has a key of its own.
    const at = typeof ownKey === 'string' ? 3 : 0;
    args[at] =
      String(args[at]) +
      saltOf(path, (self as ScriptTransformer)._getTransformer(path)?.transformer, options);
    return call();
  });
  return [...WORK, KEY, '_getTransformer'].every(name => name in prototype);
}
