import * as fs from 'node:fs';
import {dirname} from 'node:path';
import {removeMarker} from '#core/run-folder';
import {messageOf} from '#core/text';
import {unmockableWrite} from '../internals/node/unmockable-fs';

export interface Descriptors {
  marker?: number;
  journal?: number;
  /** A pipe to the runner that takes over when the files fail. */
  fallback?: number;
  mirror?: boolean;
  /** The `markerFile` option. */
  fixedMarker?: string;
}

const {closeSync, mkdirSync, openSync, writeSync} = fs;
const write = unmockableWrite();
const byteLength = Buffer.byteLength.bind(Buffer);

/** Writes marker and journal synchronously, so that they hold the truth at the instant of a death. Never throws. */
export class RecordWriter {
  #filesWork: boolean;
  #markerBytes = 0;
  #fixedMarker: number | undefined;

  constructor(
    private readonly fds: Descriptors,
    private readonly onFailure: (problem: string) => void,
  ) {
    this.#filesWork = fds.journal !== undefined;
    if (!fds.fixedMarker) return;
    try {
      mkdirSync(dirname(fds.fixedMarker), {recursive: true});
      this.#fixedMarker = openSync(fds.fixedMarker, 'w');
    } catch (error) {
      onFailure(messageOf(error));
    }
  }

  append(line: string): void {
    this.#send(this.fds.journal, `${line}\n`, null);
  }

  /** Overwrites in place, padded to the longest marker so far: the file is whole JSON after every write. */
  mark(json: string): void {
    const bytes = byteLength(json);
    this.#markerBytes = Math.max(this.#markerBytes, bytes);
    const text = `${json}${' '.repeat(this.#markerBytes - bytes)}\n`;
    this.#send(this.fds.marker, text, 0);
    if (this.#fixedMarker !== undefined && !this.#write(this.#fixedMarker, text, 0))
      this.#fixedMarker = undefined;
  }

  removeFixedMarker(): void {
    if (this.#fixedMarker === undefined || !this.fds.fixedMarker) return;
    try {
      closeSync(this.#fixedMarker);
      removeMarker(this.fds.fixedMarker);
    } catch (error) {
      this.onFailure(messageOf(error));
    }
    this.#fixedMarker = undefined;
  }

  #send(fd: number | undefined, text: string, position: number | null): void {
    this.#filesWork &&= fd !== undefined && this.#write(fd, text, position);
    if (this.fds.fallback !== undefined && (!this.#filesWork || this.fds.mirror))
      this.#write(this.fds.fallback, text, null);
  }

  #write(fd: number, text: string, position: number | null): boolean {
    try {
      writeAll(fd, text, position);
      return true;
    } catch (error) {
      this.onFailure(messageOf(error));
      return false;
    }
  }
}

export function writeAll(fd: number, text: string, position: number | null): void {
  let done = write(fd, text, position);
  if (done === byteLength(text)) return;
  const bytes = Buffer.from(text);
  while (done < bytes.length)
    done += writeSync(fd, bytes, done, bytes.length - done, position === null ? null : position + done);
}
