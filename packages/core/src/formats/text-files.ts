// Text files as people save them: UTF-8 or UTF-16, with or without a byte-order mark.
import {isUtf8} from 'node:buffer';
import {closeSync, fstatSync, openSync, readSync} from 'node:fs';
import {StringDecoder} from 'node:string_decoder';
import {messageOf, UserError} from '../text/errors';

export interface Encoding {
  name: 'utf-8' | 'utf-16le' | 'utf-16be';
  bom: boolean;
}

const MB = 2 ** 20;
/** A file read whole, or one line, has to fit in a JavaScript string. */
export const LIMITS = {whole: 500 * MB, line: 500 * MB, lines: 4096 * MB, marker: 16 * MB};
const CHUNK_BYTES = MB;

export function readText(path: string, limit: number = LIMITS.whole): {text: string; encoding: Encoding} {
  const bytes = Buffer.concat([...chunksOf(path, limit)]);
  const encoding = sniff(bytes);
  const {name, bom} = encoding;
  const text = decoderFor(name)(bytes).slice(bom ? 1 : 0);
  if (name === 'utf-8' ? isUtf8(bytes) : bytes.length % 2 === 0) return {text, encoding};
  const damage = text.indexOf('\ufffd');
  const line = lineAt(text, damage < 0 ? text.length : damage);
  throw new UserError(`${path}, line ${line}: it is not valid ${name.toUpperCase()}. Save it as UTF-8.`);
}

/** The lines that are not blank, each with its number. Not strict: a death can cut a character in half. */
export function* readLines(path: string): Generator<[line: string, number: number]> {
  let decode: ((bytes: Buffer) => string) | undefined;
  let pending = '';
  let number = 0;
  let afterReturn = false;
  for (const bytes of chunksOf(path, LIMITS.lines)) {
    let chunk: string = (decode ??= decoderFor(sniff(bytes).name))(bytes);
    if (afterReturn && chunk.startsWith('\n')) chunk = chunk.slice(1);
    afterReturn = chunk.endsWith('\r');
    if (pending.length + chunk.length > LIMITS.line)
      throw new UserError(
        `${path}, line ${number + 1}: it is longer than the limit of ${LIMITS.line / MB} MB.`,
      );
    const lines = chunk.split(chunk.includes('\r') ? /\r\n?|\n/ : '\n');
    lines[0] = pending + lines[0];
    pending = lines.pop() ?? '';
    for (const line of lines) {
      number++;
      // This drops a byte-order mark as well, on any line: joined files have several.
      const trimmed = line.trim();
      if (trimmed !== '') yield [trimmed, number];
    }
  }
  if (pending.trim() !== '') yield [pending.trim(), number + 1];
}

export function encodingOf(path: string): Encoding {
  const [start = Buffer.alloc(0)] = chunksOf(path, LIMITS.lines);
  return sniff(start);
}

export function lineAt(text: string, position: number): number {
  let line = 1;
  for (let at = text.indexOf('\n'); at >= 0 && at < position; at = text.indexOf('\n', at + 1)) line++;
  return line;
}

export function encode(text: string, name: Encoding['name']): Buffer {
  const bytes = Buffer.from(text, name === 'utf-8' ? 'utf8' : 'utf16le');
  return name === 'utf-16be' ? bytes.swap16() : bytes;
}

function* chunksOf(path: string, limit: number): Generator<Buffer> {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    // A pipe has no size, so what was read counts as well.
    const {size} = fstatSync(fd);
    for (let total = 0; ;) {
      if (Math.max(size, total) > limit) throw new Error(`it is larger than the limit of ${limit / MB} MB`);
      const buffer = Buffer.allocUnsafe(Math.min(size || CHUNK_BYTES, CHUNK_BYTES));
      const length = readSync(fd, buffer);
      if (length === 0) return;
      total += length;
      yield buffer.subarray(0, length);
    }
  } catch (error) {
    throw new UserError(`cannot read ${path}: ${messageOf(error)}.`);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

function decoderFor(name: Encoding['name']): (bytes: Buffer) => string {
  // TextDecoder spends two bytes on every character of a large text, so it gets only what needs it.
  if (name === 'utf-16be') {
    const decoder = new TextDecoder(name, {ignoreBOM: true});
    return bytes => decoder.decode(bytes, {stream: true});
  }
  const decoder = new StringDecoder(name);
  return bytes => decoder.write(bytes);
}

function sniff([first, second, third]: Buffer): Encoding {
  if (first === 0xff && second === 0xfe) return {name: 'utf-16le', bom: true};
  if (first === 0xfe && second === 0xff) return {name: 'utf-16be', bom: true};
  if (first && second === 0) return {name: 'utf-16le', bom: false};
  if (first === 0 && second) return {name: 'utf-16be', bom: false};
  return {name: 'utf-8', bom: first === 0xef && second === 0xbb && third === 0xbf};
}
