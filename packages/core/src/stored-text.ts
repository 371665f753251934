// Text files as people save them: UTF-8 or UTF-16, with or without a byte-order mark.
import {closeSync, fstatSync, openSync, readSync} from 'node:fs';
import {messageOf, UserError} from './errors';

export interface Encoding {
  name: 'utf-8' | 'utf-16le' | 'utf-16be';
  bom: boolean;
}

const MB = 2 ** 20;
/** A file read whole, or one line, has to fit in a JavaScript string. */
export const LIMITS = {whole: 500 * MB, line: 500 * MB, lines: 4096 * MB, marker: 16 * MB};
const CHUNK_BYTES = MB;

export function readText(path: string, limit: number = LIMITS.whole): {text: string; encoding: Encoding} {
  const encoding: Encoding = {name: 'utf-8', bom: false};
  return {text: [...chunksOf(path, limit, encoding, true)].join(''), encoding};
}

/** The lines that are not blank, each with its number. */
export function* readLines(path: string): Generator<[line: string, number: number]> {
  let pending = '';
  let number = 0;
  // Not strict: a death can cut a character in half.
  for (const chunk of chunksOf(path, LIMITS.lines, {name: 'utf-8', bom: false}, false)) {
    if (pending.length + chunk.length > LIMITS.line)
      throw new UserError(
        `${path}, line ${number + 1}: it is longer than the limit of ${LIMITS.line / MB} MB.`,
      );
    const lines = chunk.split('\n');
    lines[0] = pending + lines[0];
    pending = lines.pop() ?? '';
    for (const line of lines) {
      number++;
      const trimmed = line.trim();
      if (trimmed !== '') yield [trimmed, number];
    }
  }
  if (pending.trim() !== '') yield [pending.trim(), number + 1];
}

export function encode(text: string, name: Encoding['name']): Buffer {
  const bytes = Buffer.from(text, name === 'utf-8' ? 'utf8' : 'utf16le');
  return name === 'utf-16be' ? bytes.swap16() : bytes;
}

/** Fills in `found` once the first bytes are read. */
function* chunksOf(path: string, limit: number, found: Encoding, fatal: boolean): Generator<string> {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const {size} = fstatSync(fd);
    const buffer = Buffer.allocUnsafe(size > 0 ? Math.min(size, CHUNK_BYTES) : CHUNK_BYTES);
    let length = readSync(fd, buffer);
    Object.assign(found, sniff(buffer.subarray(0, length)));
    const decoder = new TextDecoder(found.name, {fatal});
    for (let total = length; length > 0; total += length = readSync(fd, buffer)) {
      if (Math.max(size, total) > limit) throw new Error(`it is larger than the limit of ${limit / MB} MB`);
      yield decoder.decode(buffer.subarray(0, length), {stream: true});
    }
    yield decoder.decode();
  } catch (error) {
    const undecodable = (error as NodeJS.ErrnoException).code === 'ERR_ENCODING_INVALID_ENCODED_DATA';
    throw new UserError(
      `cannot read ${path}: ${undecodable ? `it is not valid ${found.name.toUpperCase()}. Save it as UTF-8` : messageOf(error)}.`,
    );
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

function sniff([first, second, third]: Buffer): Encoding {
  if (first === 0xff && second === 0xfe) return {name: 'utf-16le', bom: true};
  if (first === 0xfe && second === 0xff) return {name: 'utf-16be', bom: true};
  if (first && second === 0) return {name: 'utf-16le', bom: false};
  if (first === 0 && second) return {name: 'utf-16be', bom: false};
  return {name: 'utf-8', bom: first === 0xef && second === 0xbb && third === 0xbf};
}
