import type {TestResult} from '@jest/test-result';
import {requireFromJest} from '#core/internals';

type Coverage = Pick<TestResult, 'coverage' | 'v8Coverage'>;
type Script = NonNullable<TestResult['v8Coverage']>[number];

/** Adds up the coverage of a file's shares. */
export function mergeCoverage(results: readonly Coverage[]): Coverage {
  const istanbul = results.flatMap(result => (result.coverage ? [result.coverage] : []));
  const v8 = results.flatMap(result => (result.v8Coverage ? [result.v8Coverage] : []));
  return {
    coverage: istanbul.length > 1 ? mergeIstanbul(istanbul) : istanbul[0],
    v8Coverage: v8.length > 1 ? mergeV8(v8) : v8[0],
  };
}

function mergeIstanbul(parts: ReadonlyArray<Coverage['coverage']>): Coverage['coverage'] {
  const map = requireFromJest<{createCoverageMap(): {merge(part: unknown): void}}>(
    'istanbul-lib-coverage',
  ).createCoverageMap();
  for (const part of parts) map.merge(part);
  return JSON.parse(JSON.stringify(map)) as Coverage['coverage'];
}

function mergeV8(parts: readonly Script[][]): Script[] {
  type Process = {result: Array<Script['result']>};
  const {mergeProcessCovs} = requireFromJest<{mergeProcessCovs: (processes: Process[]) => Process}>(
    '@bcoe/v8-coverage',
  );
  const transforms = new Map(parts.flat().map(script => [script.result.url, script.codeTransformResult]));
  const merged = mergeProcessCovs(parts.map(scripts => ({result: scripts.map(script => script.result)})));
  return merged.result.map(result => ({result, codeTransformResult: transforms.get(result.url)}));
}
