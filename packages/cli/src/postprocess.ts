import {UserError} from '../../core/dist/errors';
import {notice} from '../../core/dist/notice';
import {readCrashLog} from '../../core/dist/stored-records';
import {oneLine, plural} from '../../core/dist/text';
import type {FormatName, Outputs} from '../../reporter/dist/format';
import {patchReports} from '../../reporter/dist/patch';

export function postprocess({crashLog, ...outputs}: Outputs & {crashLog?: string}): void {
  const path = crashLog || process.env.JEST_ABORT_CRASH_LOG?.trim();
  if (!path) throw new UserError('postprocess needs --crash-log, or JEST_ABORT_CRASH_LOG.');
  if (!Object.values(outputs).some(Boolean))
    throw new UserError('postprocess needs a report: --json, --junit, --csv or --html.');
  for (const [name, count] of Object.entries(patchReports(readCrashLog(path, notice), outputs))) {
    const what = count > 0 ? `${plural(count, 'crashed test')} added` : 'nothing to add';
    process.stdout.write(`${oneLine(outputs[name as FormatName] ?? '')}: ${what}\n`);
  }
}
