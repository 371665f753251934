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
  const {noDeprecation} = process;
  try {
    if (!noDeprecation) process.noDeprecation = true;
    const binding = (process as unknown as {binding(name: string): FsBinding}).binding('fs');
    const writeString = binding.writeString.bind(binding);
    return (fd, text, position) => {
      const context: {code?: string} = {};
      const written = writeString(fd, text, position, 'utf8', undefined, context);
      if (context.code !== undefined) throw new Error(context.code);
      return written;
    };
  } catch {
    return writeSync;
  } finally {
    if (!noDeprecation) delete process.noDeprecation;
  }
}
