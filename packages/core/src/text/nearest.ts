import {distance} from 'fastest-levenshtein';

/** A sentence that offers the nearest valid word, or nothing if none is near enough to have been meant. */
export function suggestion(word: string, valid: readonly string[], quote = '"'): string {
  const from = (other: string): number => distance(word.toLowerCase(), other.toLowerCase());
  const [nearest] = valid.toSorted((a, b) => from(a) - from(b));
  const isNear =
    nearest !== undefined && from(nearest) <= Math.max(2, Math.max(word.length, nearest.length) / 2.5);
  return isNear ? ` Did you mean ${quote}${nearest}${quote}?` : '';
}
