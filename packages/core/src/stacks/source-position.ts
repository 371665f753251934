import {readFileSync} from 'node:fs';
import {SourceMap, type SourceMapPayload} from 'node:module';
import type {Position} from '../formats/schemas';

/** Maps a place in a transformed file back to the source. No position is better than a wrong one. */
export function originalPosition(place: Position, sourceMap: string | null | undefined): Position | null {
  if (sourceMap === undefined) return null;
  if (sourceMap === null) return place;
  try {
    const map = new SourceMap(JSON.parse(readFileSync(sourceMap, 'utf8')) as SourceMapPayload);
    const entry = map.findEntry(place.line - 1, place.column - 1);
    return 'originalLine' in entry ? {line: entry.originalLine + 1, column: entry.originalColumn + 1} : null;
  } catch {
    return null;
  }
}
