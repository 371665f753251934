import {plain} from '../text/plain';

/** What cmd or PowerShell would act on even inside double quotes. */
export const UNQUOTABLE = /[$%`!"]/g;
/** Of a longer name, only the start goes into a pattern. */
export const LONGEST_NAME = 200;

export function shellCommand(words: readonly string[], platform: string = process.platform): string {
  const quote = (word: string): string =>
    platform === 'win32' ? `"${word.replaceAll('"', '""')}"` : `'${word.replaceAll("'", `'\\''`)}'`;
  return words.map(word => (/^[\w@+=:,./-]+$/.test(word) ? word : quote(plain(word)))).join(' ');
}

export function escapePattern(name: string, windows: boolean): string {
  const spell = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return name.replace(/[\\^$.*+?()[\]{}|%`!"\p{Cc}\p{Surrogate}]/gu, char => {
    if (/["\p{Cc}\p{Surrogate}]/u.test(char) || (windows && char.search(UNQUOTABLE) === 0))
      return spell(char);
    return '%`!'.includes(char) ? char : `\\${char}`;
  });
}

/** For one test, or with null for its file. */
export function diagnoseCommand(file: string, test: string | null, flags: readonly string[] = []): string {
  const start = [...(test ?? '')].slice(0, LONGEST_NAME).join('');
  const pattern = `^${escapePattern(start, process.platform === 'win32')}${start === test ? '$' : ''}`;
  return shellCommand([
    'npx',
    'jest-abort',
    'diagnose',
    ...flags,
    file,
    ...(test === null ? [] : ['-t', pattern]),
  ]);
}
