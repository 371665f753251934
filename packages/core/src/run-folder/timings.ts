import {parseStored, schemas} from '../formats/parse';
import type {FileReport} from '../formats/schemas';
import {readText} from '../formats/text-files';
import {UserError} from '../text/errors';
import {groupBy} from '../verdicts/identity';
import {isNotRun} from '../verdicts/kinds';

export function readTimings(path: string): Map<string, number> {
  const parsed = parseStored(readText(path).text, schemas().timingsSchema);
  if (parsed.problem !== undefined)
    throw new UserError(
      `${path} is not a timings file: ${parsed.problem}. Write it with jest-abort report --timings.`,
    );
  return new Map(Object.entries(parsed.value.files).map(([file, ms]) => [file.replaceAll('\\', '/'), ms]));
}

/** A file that ran in several projects gets its mean. One that did not run whole is left out. */
export function timingsText(files: readonly FileReport[]): string {
  const busyMs = ({spans, start, end}: FileReport): number =>
    spans.length > 1 ? spans.reduce((sum, span) => sum + span.end - span.start, 0) : end - start;
  const whole = files.filter(file => file.end > file.start && !file.tests.some(isNotRun));
  const means = [...groupBy(whole, ({file}) => file)]
    .map(
      ([file, runs]) =>
        [file, Math.round(runs.reduce((sum, run) => sum + busyMs(run), 0) / runs.length)] as const,
    )
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return `${JSON.stringify({version: 1, files: Object.fromEntries(means)}, null, 2)}\n`;
}
