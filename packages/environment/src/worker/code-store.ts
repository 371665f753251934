// Compiled code on disk, for the workers of later runs. One file holds it all, since opening one for each module
// costs what compiling does: the length of an index, the index as JSON, and the pieces.
import * as crypto from 'node:crypto';
import * as fs from 'node:fs';
import {attempt} from '#core/system';

/** Where a piece lies after the index, the digest of its source, and its own. V8 checks neither. */
type Place = [offset: number, length: number, source: string, code: string];

export interface Piece {
  key: string;
  source: string;
  code: () => Buffer;
}

// Taken now, before a test can mock them.
const {closeSync, fstatSync, openSync, readSync, renameSync, unlinkSync, writevSync} = fs;
const {createHash, randomUUID} = crypto;
const {parse, stringify} = JSON;

const digest = (data: string | Buffer): string => createHash('sha1').update(data).digest('base64');
const PREFIX = 4;

/** Any trouble with the file only means that code is compiled again. */
export class CodeStore {
  #file: {fd: number; start: number; index: Map<string, Place>} | undefined;
  #opened = false;

  constructor(
    readonly path: string,
    private readonly mostBytes = 64 * 2 ** 20,
  ) {}

  get(key: string, source: string): Buffer | undefined {
    return attempt(() => {
      const place = this.#index().get(key);
      return place?.[2] === digest(source) ? this.#read(place) : undefined;
    });
  }

  /** Keeps what other workers have stored, as far as there is room. Of two that write at once, the later wins. */
  add(pieces: Iterable<Piece>): void {
    this.close();
    const temporary = `${this.path}.${randomUUID()}`;
    try {
      const parts = this.#merged(pieces);
      const fd = openSync(temporary, 'wx');
      try {
        if (writevSync(fd, parts) < parts.reduce((sum, {length}) => sum + length, 0))
          throw new Error('cut short');
      } finally {
        closeSync(fd);
      }
      // Windows replaces no open file.
      this.close();
      renameSync(temporary, this.path);
    } catch {
      attempt(() => unlinkSync(temporary));
    }
  }

  close(): void {
    attempt(() => this.#file && closeSync(this.#file.fd));
    this.#file = undefined;
    this.#opened = false;
  }

  #merged(pieces: Iterable<Piece>): Buffer[] {
    const index = new Map<string, Place>();
    const parts: Buffer[] = [];
    let size = 0;
    const put = (key: string, source: string, code: Buffer | undefined): void => {
      if (!code || size + code.length > this.mostBytes) return;
      index.set(key, [size, code.length, source, digest(code)]);
      parts.push(code);
      size += code.length;
    };
    for (const {key, source, code} of pieces) put(key, digest(source), code());
    for (const [key, place] of this.#index())
      if (!index.has(key)) attempt(() => put(key, place[2], this.#read(place)));
    const text = Buffer.from(stringify([...index]));
    const length = Buffer.alloc(PREFIX);
    length.writeUInt32LE(text.length);
    return [length, text, ...parts];
  }

  #index(): ReadonlyMap<string, Place> {
    if (!this.#opened) attempt(() => this.#open());
    return this.#file?.index ?? new Map<string, Place>();
  }

  #open(): void {
    this.#opened = true;
    const file = (this.#file = {fd: openSync(this.path, 'r'), start: 0, index: new Map<string, Place>()});
    const length = bytesAt(file.fd, 0, PREFIX).readUInt32LE();
    if (length > fstatSync(file.fd).size) return;
    file.start = PREFIX + length;
    file.index = new Map(parse(bytesAt(file.fd, PREFIX, length).toString()) as Array<[string, Place]>);
  }

  #read([offset, length, , expected]: Place): Buffer | undefined {
    if (!this.#file || length > this.mostBytes) return undefined;
    const code = bytesAt(this.#file.fd, this.#file.start + offset, length);
    return digest(code) === expected ? code : undefined;
  }
}

function bytesAt(fd: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafeSlow(length);
  return bytes.subarray(0, readSync(fd, bytes, 0, length, position));
}
