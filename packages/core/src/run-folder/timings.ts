import {parseStored, schemas} from '../formats/parse';
import type {FileReport} from '../formats/schemas';
import {readText} from '../formats/text-files';
import {groupBy} from '../system/group-by';
import {UserError} from '../text/errors';
import {isNotRun} from '../verdicts/kinds';
import {timeOfTests} from './file-report';

export function readTimings(path: string): Map<string, number> {
  const parsed = parseStored(readText(path).text, schemas().timingsSchema);
  if (parsed.problem !== undefined)
    throw new UserError(
      `${path} is not a timings file: ${parsed.problem}. Write it with jest-abort report --timings.`,
    );
  return new Map(Object.entries(parsed.value.files).map(([file, ms]) => [file.replaceAll('\\', '/'), ms]));
}

/** `known` with these files' times. A file that ran in several projects gets its mean. One that did not run whole is left out. */
export function timingsText(
  files: readonly FileReport[],
  known: ReadonlyMap<string, number> = new Map(),
): string {
  const whole = files.filter(file => file.end > file.start && !file.tests.some(isNotRun));
  const means = [...groupBy(whole, ({file}) => file)].map(
    ([file, runs]) =>
      [file, Math.round(runs.reduce((sum, run) => sum + warmMs(run), 0) / runs.length)] as const,
  );
  const sorted = [...new Map([...known, ...means])].sort(([a], [b]) => (a < b ? -1 : 1));
  return `${JSON.stringify({version: 1, files: Object.fromEntries(sorted)}, null, 2)}\n`;
}

/** Transforming falls to whichever file comes first, and so says nothing of the next run. */
const warmMs = (report: FileReport): number =>
  Math.max(0, busyMs(report) - (report.ms?.parts?.transform ?? 0));

/** What the file would take without its crashes, hangs and retries. */
function busyMs({spans: all, start, end, ms, tests}: FileReport): number {
  const spans = all.filter(({retry}) => !retry);
  if (spans.some(({died}) => died)) return (ms?.load ?? 0) + timeOfTests(tests);
  return spans.length > 1 ? spans.reduce((sum, span) => sum + span.end - span.start, 0) : end - start;
}
