import {distance} from 'fastest-levenshtein';

export function nearest(word: string, valid: readonly string[]): string | undefined {
  const from = (other: string): number => distance(word.toLowerCase(), other.toLowerCase());
  return valid.toSorted((a, b) => from(a) - from(b))[0];
}
