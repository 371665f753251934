import {closeSync, fstatSync, openSync, readSync, writeSync} from 'node:fs';
import {join} from 'node:path';
import {type JournalRecord, lastJob, type Marker, parseStored, schemas} from '#core/formats';
import type {WorkerSetup} from '#core/protocol';
import {JOURNAL_SUFFIX, markerSuffix, removeMarker, uniqueName, warnUnwritable} from '#core/run-folder';
import {messageOf} from '#core/text';

/** The runner's end of one worker's marker and journal. Files are new for each worker, so none is ever stale. */
export class WorkerFiles {
  /** Marker and journal, or empty when the state folder cannot be written. */
  private readonly fds: number[] = [];
  readonly #markerPath: string;
  /** For the worker to open. Open files keep working whatever a test does to the state folder. */
  readonly paths: WorkerSetup['files'];
  #jobOffset = 0;
  #piped: string[] = [];
  #pipedMarker: string | undefined;

  constructor(
    {folder, watching}: {folder: string; watching: boolean},
    workerId: number,
    /** The `markerFile` option, if this worker writes it. One that is killed cannot remove it. */
    private readonly fixedMarker?: string,
  ) {
    const base = join(folder, `worker-${workerId}-${uniqueName()}`);
    this.#markerPath = base + markerSuffix(watching);
    try {
      this.fds.push(openSync(this.#markerPath, 'w+'));
      this.fds.push(openSync(base + JOURNAL_SUFFIX, 'a+'));
      this.paths = {marker: this.#markerPath, journal: base + JOURNAL_SUFFIX};
    } catch (error) {
      this.close(true);
      warnUnwritable(messageOf(error));
    }
  }

  /** What the worker could not write to the files arrives here. */
  takePiped(line: string): void {
    if (line.startsWith('{"status"')) this.#pipedMarker = line;
    else if (line.startsWith('{"type":"job"')) this.#piped = [line];
    else this.#piped.push(line);
  }

  /** For what the runner learns of a worker that is stuck. In the journal, it outlasts Jest's own death. */
  append(record: JournalRecord): void {
    const line = JSON.stringify(record);
    try {
      writeSync(this.fds[1] ?? -1, `${line}\n`);
    } catch {
      this.takePiped(line);
    }
  }

  get journalSize(): number {
    return this.fds[1] === undefined ? 0 : fstatSync(this.fds[1]).size;
  }

  /** Nothing before this offset will be needed again. */
  forgetBefore(offset: number): void {
    this.#jobOffset = offset;
  }

  markerText(): string {
    return this.#pipedMarker ?? read(this.fds[0], 0);
  }

  marker(): Marker | undefined {
    const parsed = parseStored(this.markerText(), schemas().markerSchema);
    return parsed.problem === undefined ? parsed.value : undefined;
  }

  lastJob(): {records: JournalRecord[]; damaged: boolean} {
    const stored = read(this.fds[1], this.#jobOffset);
    const whole = stored.slice(0, stored.lastIndexOf('\n') + 1);
    const {records, damaged} = lastJob(
      this.#piped.length > 0 ? `${whole}\n${this.#piped.join('\n')}\n` : stored,
    );
    // A journal that was cut short can look sound, but then it lacks what the marker refers to.
    const marker = this.marker();
    const needed = marker?.hook || marker?.running.length ? 'tests' : 'job';
    return {
      records,
      damaged: damaged || (marker !== undefined && !records.some(({type}) => type === needed)),
    };
  }

  close(removeMarkers: boolean): void {
    for (const fd of this.fds.splice(0)) closeSync(fd);
    if (!removeMarkers) return;
    removeMarker(this.#markerPath);
    if (this.fixedMarker) removeMarker(this.fixedMarker);
  }
}

function read(fd: number | undefined, offset: number): string {
  if (fd === undefined) return '';
  const buffer = Buffer.alloc(Math.max(0, fstatSync(fd).size - offset));
  return buffer.toString('utf8', 0, readSync(fd, buffer, 0, buffer.length, offset));
}
