import {existsSync} from 'node:fs';
import {type Crash, type Encoding, readText} from '#core/formats';
import {messageOf, UserError} from '#core/text';
import {FORMATS} from '../formats/by-name';
import type {FormatName, Outputs, Patchable} from '../formats/format';
import {forEachOutput, writeAtomically} from '../output/write';
import {failuresToPatch} from './failures';
import {locator} from './locate';
import {match} from './match';

/** How many tests were failed or added in each report. */
export type Patched = Partial<Record<FormatName, number>>;

const KINDS = {json: "Jest's JSON", junit: 'JUnit XML', csv: 'a CSV report', html: 'an HTML report'};

/** Makes each report show each crash, creating those that are missing. One that shows them all is not written. */
export function patchReports(crashes: readonly Crash[], outputs: Outputs): Patched {
  const failures = failuresToPatch(crashes);
  const patched: Patched = {};
  forEachOutput(outputs, (name, path) => {
    const stored = existsSync(path) ? readText(path) : undefined;
    const isNew = !stored || stored.text.trim() === '';
    const {text, encoding} = isNew ? emptyReport(name, crashes) : stored;
    let report: Patchable;
    try {
      report = FORMATS[name]().open(text);
    } catch (error) {
      throw new UserError(
        `${path} was left untouched, because it cannot be read as ${KINDS[name]}: ${messageOf(error)}`,
      );
    }
    const locate = locator(report, path, crashes);
    const missing = match(
      failures.map(failure => ({...failure, ...locate(failure.crash)})),
      report.entries,
    );
    for (const [{crash, verdict, file}, entry] of missing) {
      if (entry) entry.fail(verdict);
      else report.add({file, project: crash.project}, verdict, Date.parse(crash.crashedAt) || 0);
    }
    patched[name] = missing.size;
    if (isNew || missing.size > 0) writeAtomically(path, report.text(), encoding);
  });
  return patched;
}

function emptyReport(name: FormatName, crashes: readonly Crash[]): {text: string; encoding: Encoding} {
  const start = Date.parse(crashes[0]?.startedAt ?? '') || Date.now();
  const rootDir = crashes[0]?.rootDir ?? process.cwd();
  const text = [
    ...FORMATS[name]().write({rootDir, start, end: start, interrupted: false, notes: [], files: []}),
  ].join('');
  return {text: text.replace(/^\ufeff/, ''), encoding: {name: 'utf-8', bom: text.startsWith('\ufeff')}};
}
