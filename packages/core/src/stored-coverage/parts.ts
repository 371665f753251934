// One source's coverage is stored as two parts: what depends only on its text, and the counts of one test file.
import {createHash} from 'node:crypto';
import type {TestResult} from '@jest/test-result';

export type Coverage = Pick<TestResult, 'coverage' | 'v8Coverage'>;
export type Script = NonNullable<TestResult['v8Coverage']>[number];

export interface SourceMap {
  sources?: string[];
  file?: string;
  sourceRoot?: string;
}

export interface IstanbulSource {
  path: string;
  hash?: string;
  inputSourceMap?: SourceMap;
}

export interface V8Source {
  path: string;
  /** `wrapperLength` is Jest 29's. */
  transform?: Script['codeTransformResult'] & {wrapperLength?: number};
  sourceMap?: SourceMap;
}

/** `source` is the id of the other part. */
export type Counts = {source: string} & (
  {functions: Script['result']['functions']} | Record<'s' | 'f' | 'b', unknown>
);

export const digest = (json: string): string =>
  createHash('sha256').update(json).digest('base64url').slice(0, 12);
