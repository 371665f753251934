// Lets a file run again from the snapshots that it had at first, so that what is on disk is the work of one run.
import {existsSync, mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs';
import {dirname} from 'node:path';
import type {Config} from '@jest/types';
import type {Test} from 'jest-runner';
import {requireFromJest} from '#core/internals';
import {attempt} from '#core/system';

interface JestSnapshot {
  buildSnapshotResolver(config: Config.ProjectConfig): Promise<{resolveSnapshotPath(path: string): string}>;
}

/** The test file, for its inline snapshots, and its snapshot file. Undefined for one that does not exist. */
export type SnapshotFiles = Map<string, Buffer | undefined>;

/** Leaves out a file that cannot be read. */
function read(paths: Iterable<string>): SnapshotFiles {
  const entries = [...paths].map(path =>
    attempt(() => [path, existsSync(path) ? readFileSync(path) : undefined] as const),
  );
  return new Map(entries.filter(entry => entry !== undefined));
}

const isSame = (a: Buffer | undefined, b: Buffer | undefined): boolean => (a && b ? a.equals(b) : a === b);

export async function readSnapshotFiles({path, context}: Test): Promise<SnapshotFiles> {
  // The file's own run reports a resolver that throws.
  const resolver = await requireFromJest<JestSnapshot>('jest-snapshot')
    .buildSnapshotResolver(context.config)
    .catch(() => undefined);
  return read([path, attempt(() => resolver?.resolveSnapshotPath(path)) ?? path]);
}

/** Without inline snapshots, and without what Prettier changes as Jest writes one. */
const codeOf = (source: Buffer | undefined): string | undefined =>
  source
    ?.toString()
    .replace(/(InlineSnapshot\((?:\s*\{[^`]*?\},)?)\s*`(?:[^`\\]|\\[^])*`/g, '$1')
    .replace(/[\s'",;()]/g, '');

export const readAgain = (files: SnapshotFiles): SnapshotFiles => read(files.keys());

/** Leaves a file alone if someone has changed it since `from` was read, or has edited the test file's code. */
export function putBack(testPath: string, from: SnapshotFiles, to: SnapshotFiles): void {
  for (const [path, now] of readAgain(from)) {
    const wanted = to.get(path);
    if (!to.has(path) || (path === testPath && codeOf(now) !== codeOf(wanted))) continue;
    if (isSame(now, wanted) || !isSame(now, from.get(path))) continue;
    if (!wanted) rmSync(path, {force: true});
    else {
      mkdirSync(dirname(path), {recursive: true});
      writeFileSync(path, wanted);
    }
  }
}
