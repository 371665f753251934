import {relative, sep} from 'node:path';

/* eslint-disable no-control-regex -- finding control characters is this file's job */
// Bounded, because util.stripVTControlCharacters backtracks on long hostile input.
const ANSI = /\u001b\[[0-9;?]{0,64}[ -/]?[@-~]|\u001b\][^\u0007\u001b]{0,2048}(?:\u0007|\u001b\\)/g;
const CONTROL = /[\u0000-\u0008\u000b-\u001f\u007f-\u009f\ufffe\uffff]|\p{Surrogate}/gu;
const SUSPECT = /[\u0000-\u0008\u000b-\u001f\u007f-\u009f\ud800-\udfff\ufffe\uffff]/;
/* eslint-enable no-control-regex */

/** Drops colour codes and spells out other control characters, so text cannot act on a terminal or break XML. */
export function plain(text: string): string {
  if (!SUSPECT.test(text)) return text;
  return text
    .replace(ANSI, '')
    .replaceAll('\r\n', '\n')
    .replace(CONTROL, char => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function oneLine(text: string): string {
  return plain(text).replaceAll('\n', '\\n').replaceAll('\t', '\\t');
}

export function clip(text: string, length: number): string {
  if (text.length <= length) return text;
  // Half of a surrogate pair is not valid in XML.
  const taken = text.slice(0, length).replace(/[\ud800-\udbff]$/, '');
  return `${taken}… [${text.length - taken.length} more characters cut]`;
}

/** As `clip`, but drops each word that this or an earlier `clip` has cut: part of a secret would not be masked. */
export function wholeWords(text: string, length: number): string {
  return clip(text, length)
    .split(/… \[\d+ more characters cut\]/)
    .map((part, index, parts) =>
      index < parts.length - 1
        ? part
            .split(/(?<=\s)/)
            .filter(word => /\s$/.test(word))
            .join('')
        : part,
    )
    .join('…');
}

export function lastLines(text: string, count: number, cutBefore = false): string[] {
  const lines = text.split('\n').filter(line => line.trim() !== '');
  const taken = lines.slice(-count).map(line => clip(plain(line), 400));
  return cutBefore || lines.length > count ? ['[earlier output cut]', ...taken] : taken;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function duration(ms: number): string {
  return ms < 1000 ? `${Math.max(0, Math.round(ms))} ms` : `${(ms / 1000).toFixed(1)} s`;
}

export const seconds = (ms: number): string =>
  ms < 1000 ? `${Math.round(ms)} ms` : `${Number((ms / 1000).toFixed(2))} s`;

export const megabytes = (bytes: number): number => Math.round(bytes / 2 ** 20);

export function relativePath(rootDir: string, path: string): string {
  return relative(rootDir, path).split(sep).join('/');
}
