import {
  closeSync,
  fchmodSync,
  mkdirSync,
  openSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import {dirname, resolve} from 'node:path';
import {encode, type Encoding} from '#core/formats';
import {uniqueName} from '#core/run-folder';
import {bareMessageOf, messageOf, UserError} from '#core/text';
import {FORMATS} from '../formats/by-name';
import {FORMAT_NAMES, type FormatName, type Outputs, type WriteOptions} from '../formats/format';
import type {Report} from '../runs/report';

const BUFFER_CHARACTERS = 256 * 1024;

export function writeReports(report: Report, outputs: Outputs & WriteOptions): void {
  forEachOutput(outputs, (name, path) => writeAtomically(path, FORMATS[name]().write(report, outputs)));
}

/** One file's failure does not cost the others: its error is thrown at the end. */
export function forEachOutput(outputs: Outputs, act: (name: FormatName, path: string) => void): void {
  const wanted = FORMAT_NAMES.flatMap(name => (outputs[name] ? {name, path: outputs[name]} : []));
  const twice = wanted.find(
    ({path}, index) => wanted.findIndex(other => resolve(other.path) === resolve(path)) < index,
  );
  if (twice) throw new UserError(`${twice.path} is named for two formats.`);
  const problems: string[] = [];
  for (const {name, path} of wanted) {
    try {
      act(name, path);
    } catch (error) {
      problems.push(bareMessageOf(error));
    }
  }
  if (problems.length > 0) throw new UserError(problems.join('\njest-abort: '));
}

/** A reader sees the old file or the new one, never part of it. */
export function writeAtomically(
  path: string,
  pieces: Iterable<string>,
  encoding: Encoding = {name: 'utf-8', bom: false},
): void {
  let temporary: string | undefined;
  try {
    const existing = statSync(path, {throwIfNoEntry: false});
    // A device or a pipe, such as /dev/stdout, must not be replaced.
    const direct = existing !== undefined && !existing.isFile();
    const target = existing && !direct ? realpathSync(path) : path;
    mkdirSync(dirname(target), {recursive: true});
    temporary = direct ? undefined : `${target}.${uniqueName()}.tmp`;
    const fd = openSync(temporary ?? target, direct ? 'a' : 'wx');
    try {
      if (existing && !direct) fchmodSync(fd, existing.mode);
      let pending = encoding.bom ? '\ufeff' : '';
      const flush = (): void => writeFileSync(fd, encode(pending, encoding.name));
      for (const piece of pieces) {
        pending += piece;
        if (pending.length < BUFFER_CHARACTERS) continue;
        flush();
        pending = '';
      }
      flush();
    } finally {
      closeSync(fd);
    }
    if (temporary) replace(target, temporary);
  } catch (error) {
    if (temporary) rmSync(temporary, {force: true});
    throw new UserError(`cannot write ${path}: ${messageOf(error)}`);
  }
}

/** Windows refuses to rename over a file that another program has open, but often lets it be written. */
function replace(target: string, temporary: string): void {
  try {
    renameSync(temporary, target);
  } catch (error) {
    if (process.platform !== 'win32') throw error;
    writeFileSync(target, readFileSync(temporary));
    rmSync(temporary);
  }
}
