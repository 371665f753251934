// Lets a file run again from the snapshots that it had at first, so that what is on disk is the work of one run.
import {mkdirSync, readFileSync, rmSync, writeFileSync} from 'node:fs';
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

const read = (paths: Iterable<string>): SnapshotFiles =>
  new Map([...paths].map(path => [path, attempt(() => readFileSync(path))]));
const isSame = (a: Buffer | undefined, b: Buffer | undefined): boolean => (a && b ? a.equals(b) : a === b);

export async function readSnapshotFiles({path, context}: Test): Promise<SnapshotFiles> {
  // The file's own run reports a resolver that throws.
  const resolver = await requireFromJest<JestSnapshot>('jest-snapshot')
    .buildSnapshotResolver(context.config)
    .catch(() => undefined);
  return read([path, attempt(() => resolver?.resolveSnapshotPath(path)) ?? path]);
}

export const readAgain = (files: SnapshotFiles): SnapshotFiles => read(files.keys());

/** Leaves a file alone if someone has changed it since `from` was read. */
export function putBack(from: SnapshotFiles, to: SnapshotFiles): void {
  for (const [path, now] of readAgain(from)) {
    const wanted = to.get(path);
    if (isSame(now, wanted) || !isSame(now, from.get(path))) continue;
    if (!wanted) rmSync(path, {force: true});
    else {
      mkdirSync(dirname(path), {recursive: true});
      writeFileSync(path, wanted);
    }
  }
}
