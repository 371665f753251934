import {readFileSync} from 'node:fs';
import {SourceMap, type SourceMapPayload, type SourceMapping} from 'node:module';
import type {Position} from '../formats/schemas';
import {attempt} from '../system/attempt';

// Taken now, before a test can mock it.
const read = readFileSync;

/** Maps a place in a transformed file back to the source. No position is better than a wrong one. */
export const originalPosition = (place: Position, sourceMap: string | null | undefined): Position | null =>
  positionMapper(sourceMap)(place);

/** The same for many places in one file. `sourceMap` is null if the file has none. */
export function positionMapper(sourceMap: string | null | undefined): (place: Position) => Position | null {
  if (sourceMap === null) return place => place;
  const map =
    sourceMap && attempt(() => new SourceMap(JSON.parse(read(sourceMap, 'utf8')) as SourceMapPayload));
  return ({line, column}) => {
    const entry: Partial<SourceMapping> = map ? map.findEntry(line - 1, column - 1) : {};
    return entry.originalLine === undefined
      ? null
      : {line: entry.originalLine + 1, column: (entry.originalColumn ?? 0) + 1};
  };
}
