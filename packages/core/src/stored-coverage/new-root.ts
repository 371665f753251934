// Makes coverage that was measured under one root directory look as if it had been measured under another.
import {join, posix, win32} from 'node:path';
import type {Script, SourceMap} from './parts';

export type Roots = {from: string; to: string};

const INLINE_MAP = /(?<=sourceMappingURL=data:application\/json;[^,]{0,30}base64,)[\w+/=]+/g;

export function movePath(path: string, {from, to}: Roots): string {
  const system = from.startsWith('/') ? posix : win32;
  // In a threshold's key, the slash at its end keeps `src/api/` from matching `src/api-old`.
  const end = /[\\/]$/.test(path) ? '/' : '';
  return system.isAbsolute(path) ? join(to, ...system.relative(from, path).split(system.sep), end) : path;
}

export function moveSourceMap(map: SourceMap, roots: Roots): SourceMap {
  const move = (path: string | undefined): string | undefined => path && movePath(path, roots);
  return {
    ...map,
    file: move(map.file),
    sourceRoot: move(map.sourceRoot),
    sources: map.sources?.map(path => move(path) ?? path),
  };
}

/** A transform can write a file's path into its code, and into the source map at its end. */
export function moveCode(code: string, {from, to}: Roots): string {
  const [before, after] = [from, to].map(root => JSON.stringify(root).slice(1, -1)) as [string, string];
  const move = (text: string): string =>
    text.replace(
      new RegExp(`(?<=["']|file://)${before.replace(/\W/g, '\\$&')}(?=[\\\\/])`, 'g'),
      () => after,
    );
  return move(code).replace(INLINE_MAP, map =>
    Buffer.from(move(Buffer.from(map, 'base64').toString())).toString('base64'),
  );
}

/** V8 counts by offsets in the code, and only equal ranges are added up. `wrapper` is the length of what comes before it. */
export function offsetMover(
  before: string,
  after: string,
  wrapper: number,
): (functions: Script['result']['functions']) => Script['result']['functions'] {
  const newLines = after.split('\n');
  let end = wrapper - 1;
  const shifts = before.split('\n').flatMap((line, index) => {
    end += line.length + 1;
    const by = (newLines[index]?.length ?? 0) - line.length;
    return by === 0 ? [] : {from: end, by};
  });
  const move = (offset: number): number =>
    shifts.reduce((sum, {from, by}) => sum + (offset >= from ? by : 0), offset);
  return functions =>
    shifts.length === 0
      ? functions
      : functions.map(fn => ({
          ...fn,
          ranges: fn.ranges.map(({startOffset, endOffset, count}) => ({
            startOffset: move(startOffset),
            endOffset: move(endOffset),
            count,
          })),
        }));
}
