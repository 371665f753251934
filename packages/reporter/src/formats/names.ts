import type {Entry} from './format';

export const isTestFile = (text: string): boolean =>
  /(?:[./\\](?:test|spec)|__tests__[\\/].*)\.[cm]?[jt]sx?$/.test(text);

/** For reports whose second label for a test (a class, a suite) may or may not hold its describe blocks. */
export function namesFrom(label: string, name: string): Pick<Entry, 'names' | 'ancestors'> {
  const spaced = (text: string): string => text.replaceAll(' › ', ' ');
  if (!name.startsWith(label) && !isTestFile(label)) {
    return {names: [`${label} ${name}`, `${spaced(label)} ${name}`, name], ancestors: [label]};
  }
  // jest-junit puts a space before a test outside any describe block.
  if (label !== '' && name.startsWith(' ')) return {names: [name.slice(1), name]};
  return {names: name.includes(' › ') ? [name, spaced(name)] : [name]};
}
