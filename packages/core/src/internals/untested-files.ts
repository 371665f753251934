// Relies on CoverageReporter's `_addUntestedFiles` adding to its `_coverageMap` or `_v8CoverageResults`.
// Without them the callback is never called, and `report --coverage` says that those files are unknown.
import type {TestResult} from '@jest/test-result';
import {requireFromJest} from './jest-packages';
import {missingFields} from './shape';

type Coverage = Pick<TestResult, 'coverage' | 'v8Coverage'>;

interface Reporter {
  _addUntestedFiles?: (this: Reporter, contexts: unknown) => Promise<void>;
  _coverageMap: {data: NonNullable<Coverage['coverage']>};
  _v8CoverageResults: Array<NonNullable<Coverage['v8Coverage']>>;
}

/** Calls back once, with the empty coverage that Jest makes for the sources in `collectCoverageFrom` that no test loaded. */
export function onUntestedFiles(callback: (coverage: Coverage) => void): void {
  const {prototype} = requireFromJest<{CoverageReporter: {prototype: Reporter}}>(
    '@jest/reporters',
  ).CoverageReporter;
  const add = prototype._addUntestedFiles;
  if (!add) return;
  prototype._addUntestedFiles = async function (contexts) {
    prototype._addUntestedFiles = add;
    if (missingFields(this, {_coverageMap: 'Object', _v8CoverageResults: 'Array'}).length > 0)
      return add.call(this, contexts);
    const [loaded, count] = [new Set(Object.keys(this._coverageMap.data)), this._v8CoverageResults.length];
    await add.call(this, contexts);
    callback({
      coverage: Object.fromEntries(
        Object.entries(this._coverageMap.data).filter(([path]) => !loaded.has(path)),
      ),
      v8Coverage: this._v8CoverageResults.slice(count).flat(),
    });
  };
}
