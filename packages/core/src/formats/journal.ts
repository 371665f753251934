import {parseStored, schemas} from './parse';
import type {JournalRecord} from './schemas';

/**
 * The records of the last job in a stretch of journal. A death can tear the last line, so only
 * damage before it counts; the tests whose results were lost simply run again.
 */
export function lastJob(text: string): {records: JournalRecord[]; damaged: boolean} {
  const lines = text.slice(text.lastIndexOf('\n{"type":"job",') + 1).split('\n');
  const records: JournalRecord[] = [];
  let damaged = false;
  for (const [index, line] of lines.entries()) {
    if (line === '') continue;
    const parsed = parseStored(line, schemas().journalSchema);
    if (parsed.problem === undefined) records.push(parsed.value);
    else damaged ||= index < lines.length - 1;
  }
  return {records, damaged};
}
