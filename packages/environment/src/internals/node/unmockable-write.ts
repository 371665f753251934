// Relies on process.binding('fs').writeString, and does without it if it is gone.
import * as fs from 'node:fs';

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
