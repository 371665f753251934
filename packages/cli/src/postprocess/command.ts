import {readCrashLog} from '#core/formats';
import {notice, oneLine, plural, UserError} from '#core/text';
import {type FormatName, type Outputs, patchReports} from '#reporter';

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
