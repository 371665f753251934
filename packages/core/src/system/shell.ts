import {plain} from '../text/plain';

export function shellCommand(words: readonly string[], platform: string = process.platform): string {
  const quote = (word: string): string =>
    platform === 'win32' ? `"${word.replaceAll('"', '""')}"` : `'${word.replaceAll("'", `'\\''`)}'`;
  return words.map(word => (/^[\w@+=:,./-]+$/.test(word) ? word : quote(plain(word)))).join(' ');
}
