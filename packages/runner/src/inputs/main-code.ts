// The code that runs in Jest's own process before the tests: globalSetup and plugins.
import {isAbsolute} from 'node:path';
import type {TestContext} from '@jest/test-result';
import {moduleCache} from '#core/internals';
import {attempt} from '#core/system';

/** These modules and all that they import. Node lists that for CommonJS, and Jest's file map for ES modules. */
export function withImports(paths: readonly string[], {hasteFS, resolver}: TestContext): string[] {
  const all = new Set(paths);
  const resolve = (from: string, name: string): string[] => {
    const path = attempt(() =>
      resolver.resolveModule(from, name, {conditions: ['import', 'node', 'default']}),
    );
    return path && isAbsolute(path) ? [path] : [];
  };
  for (const path of all) {
    const required = moduleCache[path]?.children.map(({filename}) => filename) ?? [];
    const imported = (hasteFS.getDependencies(path) ?? []).flatMap(name => resolve(path, name));
    for (const one of [...required, ...imported]) all.add(one);
  }
  return [...all];
}
