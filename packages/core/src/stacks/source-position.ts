import {SourceMap, type SourceMapPayload, type SourceMapping} from 'node:module';
import {attempt} from '../system/attempt';
import {disk} from '../system/disk';

export interface Position {
  line: number;
  column: number;
}

/** Maps a place in a transformed file back to the source. No position is better than a wrong one. */
export const originalPosition = (place: Position, sourceMap: string | null | undefined): Position | null =>
  positionMapper(sourceMap)(place);

/** The same for many places in one file. `sourceMap` is null if the file has none. */
export function positionMapper(sourceMap: string | null | undefined): (place: Position) => Position | null {
  if (sourceMap === null) return place => place;
  const map = sourceMap && attempt(() => new SourceMap(JSON.parse(disk.read(sourceMap)) as SourceMapPayload));
  return ({line, column}) => {
    const entry: Partial<SourceMapping> = map ? map.findEntry(line - 1, column - 1) : {};
    return entry.originalLine === undefined
      ? null
      : {line: entry.originalLine + 1, column: (entry.originalColumn ?? 0) + 1};
  };
}

/** Maps each frame of a raw stack whose file is in `sourceMaps`. A frame that cannot be mapped loses its line. */
export function originalStack(stack: string, sourceMaps: Readonly<Record<string, string>> = {}): string {
  return Object.entries(sourceMaps).reduce((text, [path, map]) => {
    const original = positionMapper(map);
    const [head = '', ...rest] = text.split(`${path}:`);
    const mapped = rest.map(part =>
      part.replace(/^(\d+):(\d+)/, (_, line: string, column: string) => {
        const place = original({line: Number(line), column: Number(column)});
        return place ? `${place.line}:${place.column}` : '?';
      }),
    );
    return [head, ...mapped].join(`${path}:`);
  }, stack);
}
