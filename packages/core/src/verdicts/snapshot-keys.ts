/** The names that a key, which is a name and a number, may come from. Jest 30 escapes line breaks. */
function namesOf(key: string): string[] {
  const spelled = key.replace(/ \d+$/, '');
  return [spelled, spelled.replaceAll('\\r', '\r').replaceAll('\\n', '\n')];
}

/** Whether a key, `name 1` or `name: hint 1`, may be one of these tests'. */
export function belongsTo(key: string, testNames: ReadonlySet<string>): boolean {
  return namesOf(key).some(
    name =>
      testNames.has(name) || [...name.matchAll(/: /g)].some(({index}) => testNames.has(name.slice(0, index))),
  );
}
