import type {TestInfo, Verdict} from '../formats/schemas';
import {groupBy} from '../system/group-by';

export type Collected = Omit<TestInfo, 'id'>;

export const titlePathOf = ({ancestorTitles, title}: Pick<Verdict, 'ancestorTitles' | 'title'>): string[] => [
  ...ancestorTitles,
  title,
];

const byTitle = (test: Collected): string => JSON.stringify(test.titlePath);
const byPlace = ({place}: Collected): string | null => place && `${place.line}:${place.column}`;
const byBoth = (test: Collected): string => `${byTitle(test)}${byPlace(test)}`;

/**
 * Gives the tests of one load the ids they had in an earlier load. Matching on place alone comes last: it
 * recognises a test whose title holds a time or a random value.
 */
export function identify(tests: readonly Collected[], known: readonly TestInfo[] | null): TestInfo[] {
  if (known === null) return tests.map((test, index) => ({id: String(index), ...test}));
  const ids = new Map<Collected, string>();
  const free = new Set(known.toReversed());
  for (const keyOf of [byBoth, byTitle, byPlace]) {
    const candidates = groupBy(free, keyOf);
    candidates.delete(null);
    for (const test of tests) {
      const match = ids.has(test) ? undefined : candidates.get(keyOf(test))?.pop();
      if (!match) continue;
      ids.set(test, match.id);
      free.delete(match);
    }
  }
  const taken = new Set(known.map(test => test.id));
  const occurrence = occurrenceCounter();
  return tests.map(test => {
    let id = ids.get(test) ?? `${byTitle(test)}#${occurrence(test.titlePath)}`;
    while (!ids.has(test) && taken.has(id)) id += '+';
    return {id, ...test};
  });
}

/** For each of `tests`, the same test among the verdicts of another try. */
export function sameTests(tests: readonly Verdict[], others: readonly Verdict[]): Array<Verdict | undefined> {
  const collected = (test: Verdict): Collected => ({
    titlePath: titlePathOf(test),
    place: test.line === undefined ? null : {line: test.line, column: 0},
  });
  return identify(tests.map(collected), identify(others.map(collected), null)).map(
    ({id}) => others[Number(id)],
  );
}

/** Returns a function that says how many times it has seen a title path before. */
export function occurrenceCounter(): (titlePath: readonly string[]) => number {
  const seen = new Map<string, number>();
  return titlePath => {
    const key = JSON.stringify(titlePath);
    const count = seen.get(key) ?? 0;
    seen.set(key, count + 1);
    return count;
  };
}
