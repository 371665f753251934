// Relies on Jest loading its testRunner through Node's module cache.
import type {Config} from '@jest/types';
import {isCircus, moduleCache, resolveFromJest} from '#core/internals';

const swapped = new Set<string>();

/**
 * Puts the wrapper where Jest will look for circus. Changing `testRunner` in the config instead would
 * change the transform cache key, and so cost every user a cold cache.
 */
export function swapCircus<Circus extends object>(
  {testRunner}: Config.ProjectConfig,
  wrap: (circus: Circus) => Circus,
): void {
  const path = isCircus(testRunner) ? testRunner : resolveFromJest('jest-circus/runner');
  if (swapped.has(path)) return;
  swapped.add(path);
  const circus = require(path) as Circus & {default?: Circus};
  const wrapper = wrap(circus.default ?? circus);
  (moduleCache[require.resolve(path)] as NodeJS.Module).exports = Object.assign(wrapper, {
    default: wrapper,
  });
}
