// Relies on Jest's reporters passing what is written to stdout and stderr on as strings, in order.
// They buffer text to redraw their status, so bytes that are not UTF-8 have to queue with it, encoded as hex.
import {isUtf8} from 'node:buffer';
import type {Writable} from 'node:stream';

const UNFINISHED = /(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})$/;
/** In a chunk that is not UTF-8, each byte past ASCII becomes a lone surrogate, which no decoded text has. */
const STRAY_BYTE = /[\udc80-\udcff]/u;
const BYTES = /([\0-\x7f\udc80-\udcff]+)/u;
const SURROGATE = 0xdc00;
const DISGUISE = {start: '\0jest-abort:bytes:', pattern: /\0jest-abort:bytes:([\da-f]+)\0/g};

/** Turns chunks into text from which `writeExactly` can give back every byte. */
export class ExactDecoder {
  #unfinished: Buffer = Buffer.alloc(0);

  write(chunk: Buffer): string {
    const bytes = this.#unfinished.length > 0 ? Buffer.concat([this.#unfinished, chunk]) : chunk;
    const end = bytes.length - (UNFINISHED.exec(bytes.subarray(-3).toString('latin1'))?.[0].length ?? 0);
    this.#unfinished = bytes.subarray(end);
    return decode(bytes.subarray(0, end));
  }

  end(): string {
    const rest = this.#unfinished;
    this.#unfinished = Buffer.alloc(0);
    return decode(rest);
  }
}

function decode(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const units = Buffer.alloc(2 * bytes.length);
  bytes.forEach((byte, index) => units.writeUInt16LE(byte < 0x80 ? byte : SURROGATE + byte, 2 * index));
  return units.toString('utf16le');
}

export function writeExactly(target: Writable, text: string): void {
  if (!STRAY_BYTE.test(text)) return void target.write(text);
  // As latin1, each half of a pair is its low byte.
  const bytes = text.split(BYTES).map((part, index) => Buffer.from(part, index % 2 ? 'latin1' : 'utf8'));
  undisguiseIn(target);
  target.write(`${DISGUISE.start}${Buffer.concat(bytes).toString('hex')}\0`);
}

const adapted = new WeakSet<Writable>();

function undisguiseIn(target: Writable): void {
  if (adapted.has(target)) return;
  adapted.add(target);
  const write = target._write.bind(target);
  // Without it, every chunk passes through `_write`.
  target._writev = undefined;
  target._write = (chunk: Buffer | string, encoding, done) => {
    if (!chunk.includes(DISGUISE.start)) return write(chunk, encoding, done);
    const bytes = (typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk)
      .toString('latin1')
      .replace(DISGUISE.pattern, (_, hex: string) => Buffer.from(hex, 'hex').toString('latin1'));
    write(Buffer.from(bytes, 'latin1'), 'buffer' as BufferEncoding, done);
  };
}
