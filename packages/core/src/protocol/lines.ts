/** Returns a function that takes text as it arrives, and calls back with each whole line. */
export function lineSplitter(onLine: (line: string) => void): (chunk: string) => void {
  let partial = '';
  // Not readline, which in newer Nodes also ends a line at U+2028, a character JSON leaves as it is.
  return chunk => {
    const lines = chunk.split('\n');
    lines[0] = partial + lines[0];
    partial = lines.pop() ?? '';
    for (const line of lines) onLine(line);
  };
}
