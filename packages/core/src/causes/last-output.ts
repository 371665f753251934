import type {JournalRecord, Marker} from '../formats/schemas';
import {lastLines, plain} from '../text/plain';
import type {Captured, Evidence} from './evidence';

const SHOWN_LINES = 20;

// What Jest's verbose console prints around a message.
const ECHOED = /^ {2}console\.\w+\n((?:.*\n){1,200}?) {6}at .*\n(?: +at .*\n)*/gm;
// Jest's report of process.exit and Node's of an uncaught error: the message shows those elsewhere.
const EXIT_REPORT = /^ {2}● +process\.exit called with[^]*/m;
const ERROR_REPORT_START = /^\S.*:\d+\n.*\n[ \t]*\^+$/gm;
// Node follows an abort with its own stack dump, which would push out the lines that say why.
const STACK_DUMP =
  /^(?:----- (?:Native|JavaScript) stack trace -----| ?\d+: (?:0x[\da-f]+ |.*:\d+:\d+\)?$).*)$/gm;

const HEAP_DUMP = /^<--- Last few GCs --->[^]*?(?=^FATAL ERROR: )/m;

/** The last lines that whatever was running wrote to the console, stdout and stderr. */
export function lastOutput({marker, records, stdout, stderr}: Omit<Evidence, 'death' | 'at'>): string {
  const uncaught = records.some(record => record.type === 'fatal' && record.kind !== 'exit');
  const echoed: string[] = [];
  const linesOf = (captured: Captured | undefined, endsInError: boolean): string[] => {
    const whole = plain(captured?.text ?? '');
    const end = endsInError ? [...whole.matchAll(ERROR_REPORT_START)].at(-1)?.index : undefined;
    const text = whole
      .slice(0, end)
      .replace(EXIT_REPORT, '')
      .replace(STACK_DUMP, '')
      .replace(HEAP_DUMP, '')
      .replace(ECHOED, (_, message: string) => {
        echoed.push(message.replace(/^ {4}/gm, ''));
        return '';
      });
    return lastLines(text, SHOWN_LINES, captured?.cut);
  };
  const streams = {stdout: linesOf(stdout, false), stderr: linesOf(stderr, uncaught)};
  // Jest 29's verbose console keeps nothing that the journal could copy.
  const logged = marker.console
    ? ['[earlier output cut]', ...marker.console]
    : lastLines(consoleOf(marker, records) || echoed.join('\n'), SHOWN_LINES);
  return Object.entries({console: logged, ...streams})
    .flatMap(([name, lines]) => lines.map(line => `${name}: ${line}`))
    .join('\n');
}

function consoleOf(marker: Marker, records: readonly JournalRecord[]): string {
  const ids = new Set<string | null>(marker.running.map(test => test.id));
  const since = ids.size > 0 ? 0 : records.findLastIndex(record => record.type === 'result') + 1;
  if (ids.size !== 1) ids.add(null);
  return records
    .slice(since)
    .flatMap(record => (record.type === 'console' && ids.has(record.id) ? record.entry.message : []))
    .join('\n');
}
