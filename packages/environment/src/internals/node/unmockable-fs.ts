// Relies on three functions of process.binding('fs'), and does without each if it is gone.
import * as fs from 'node:fs';
import {disk} from '#core/system';

const {writeSync} = fs;

export type Write = (fd: number, text: string, position: number | null) => number;

interface FsBinding {
  writeString(
    fd: number,
    text: string,
    position: number | null,
    encoding: string,
    request: undefined,
    context: object,
  ): number;
  readFileUtf8(path: string, flags: number): string;
  existsSync(path: string): boolean;
}

/** mock-fs replaces the binding under `fs`, so holding on to `fs.writeSync` is not enough. */
export function unmockableWrite(): Write {
  const binding = nodeBinding<FsBinding>('fs');
  const writeString = binding?.writeString?.bind(binding);
  if (!writeString) return writeSync;
  return (fd, text, position) => {
    const context: {code?: string} = {};
    const written = writeString(fd, text, position, 'utf8', undefined, context);
    if (context.code !== undefined) throw new Error(context.code);
    return written;
  };
}

/** Holding on to a function of `fs` is not enough here either: it calls others of `fs` and `path`. */
export function readUnmocked(): void {
  const binding = nodeBinding<FsBinding>('fs');
  const [read, exists] = [binding?.readFileUtf8?.bind(binding), binding?.existsSync?.bind(binding)];
  if (read && exists)
    Object.assign(disk, {read: (path: string) => read(path, 0), exists: (path: string) => exists(path)});
}

export function nodeBinding<Binding>(name: string): Partial<Binding> | undefined {
  const {noDeprecation} = process;
  try {
    if (!noDeprecation) process.noDeprecation = true;
    return (process as unknown as {binding(name: string): Binding}).binding(name);
  } catch {
    return undefined;
  } finally {
    if (!noDeprecation) delete process.noDeprecation;
  }
}
