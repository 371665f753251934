import type {Crash, Memory} from '../formats/schemas';
import {duration, megabytes, oneLine, plural} from '../text/plain';

const LATEST = 10;
const GREEDIEST = 10;

/**
 * A worker's memory file by file, with what each added. A long history keeps its first file, its last ones
 * and those that added most: the one that leaked may have run long ago.
 */
export function memoryRows({
  earlierFiles,
  memory,
  file,
  cause,
  lastMemory: {rss, agoMs = 0, containerLimit} = {},
}: Pick<Crash, 'earlierFiles' | 'memory' | 'lastMemory' | 'file' | 'cause'>): string[] {
  // V8 aborts over the size of its heap; the system kills over the size of the whole process.
  const measure = cause.kind === 'oom' ? 'heap' : 'rss';
  const rows = earlierFiles.map((earlier, index) => {
    const before = earlierFiles[index - 1]?.memory;
    const added = before && earlier.memory ? megabytes(earlier.memory[measure] - before[measure]) : 0;
    return {...earlier, added};
  });
  const shown = new Set([
    rows[0],
    ...rows.slice(-LATEST),
    ...rows
      .slice(1, -LATEST)
      .sort((a, b) => b.added - a.added)
      .slice(0, GREEDIEST),
  ]);

  const lines: string[] = [];
  let cut = 0;
  for (const row of rows) {
    if (!shown.has(row)) {
      cut++;
      continue;
    }
    if (cut > 0) lines.push(`[${plural(cut, 'file')} cut]`);
    cut = 0;
    lines.push(
      `${sizes(row.memory)}  after ${oneLine(row.file)}${row.added > 0 ? ` (+${row.added} MB)` : ''}`,
    );
  }
  return [
    ...lines,
    `${sizes(memory)}  at the start of ${oneLine(file ?? 'this file')}`,
    ...(rss === undefined ? [] : [`${sizes({rss})}  at the last look, ${duration(agoMs)} before it died`]),
    ...(containerLimit
      ? [`The container's limit is ${megabytes(containerLimit)} MB, for all of its processes.`]
      : []),
  ];
}

function sizes(memory: Partial<Memory> | undefined): string {
  const size = (bytes: number | undefined): string =>
    (bytes === undefined ? '?' : String(megabytes(bytes))).padStart(5);
  return `${size(memory?.heap)} MB heap ${size(memory?.rss)} MB in all`;
}
