// Markdown for a GitHub Actions job summary.
import {appendFileSync, statSync} from 'node:fs';
import {FINDING_KINDS, listFindings} from '#core/findings';
import {headOf} from '#core/stacks';
import {messageOf, notice, oneLine, plain, wholeWords} from '#core/text';
import {shardName} from '../runs/merge';
import {crashesOf, describeTotals, HISTORY_WORDS, type Report, resultOfRun} from '../runs/report';
import {describeCount} from './crash-table';
import {type Trouble, troublesOf} from './troubles';

/** GitHub drops a step's whole summary if it is over 1 MiB. Some is left for what the step adds later. */
const MOST_BYTES = 900_000;
const MOST_ROWS = 500;

const MOST_CHARACTERS = 500;

/** `markdownFor` is given the bytes that are left. Outside GitHub Actions it is not called. */
export function addToJobSummary(markdownFor: (room: number) => string): void {
  const path = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (path)
      appendFileSync(path, markdownFor(MOST_BYTES - (statSync(path, {throwIfNoEntry: false})?.size ?? 0)));
  } catch (error) {
    notice(`cannot add the job summary: ${messageOf(error)}`);
  }
}

export const failureSummary = (failures: readonly string[] = []): string =>
  failures
    .slice(0, 20)
    .map(reason => `\n**The run failed.** \n\n${fence(reason, '')}`)
    .join('');

export function jobSummary(report: Report, room = MOST_BYTES): string {
  const crashes = crashesOf(report);
  const heading = [resultOfRun(report), crashes.length > 0 && describeCount(crashes), shardName(report.shard)]
    .filter(Boolean)
    .join(', ');
  const notes = report.notes
    .slice(0, 20)
    .map(note => `\n${span(note)}\n`)
    .join('');
  const head = `\n### Jest: ${heading}\n\n${describeTotals(report)}\n${notes}${failureSummary(report.failures)}`;
  const findings = listFindings(report.findings ?? []).map(
    ({kind, text}) => `- **${FINDING_KINDS[kind].title}**\n${fence(text, '  ')}`,
  );
  const left = room - Buffer.byteLength(head);
  const tail = fitting('\n#### Findings\n\n', findings, findings.length, left / 4);
  const troubles = troublesOf(report);
  const rows = troubles.slice(0, MOST_ROWS).map(rowOf);
  return head + fitting('\n#### Tests\n\n', rows, troubles.length, left - Buffer.byteLength(tail)) + tail;
}

function fitting(heading: string, lines: readonly string[], total: number, room: number): string {
  let bytes = heading.length;
  const shown = lines.filter(line => (bytes += Buffer.byteLength(line)) <= room);
  return (
    (shown.length > 0 ? heading : '') +
    shown.join('') +
    (total > shown.length ? `\nAnd ${total - shown.length} more.\n` : '')
  );
}

function rowOf({label, name, where, error, command, history}: Trouble): string {
  const details = [
    headOf(error).find(text => text.trim() !== ''),
    // A command that was cut would run something else.
    command && command.length <= MOST_CHARACTERS ? command : undefined,
  ].flatMap(text => (text ? `  - ${span(text)}\n` : []));
  // A list, because a table would need each `|` escaped, even in a code span.
  return `- **${label}${history ? `, ${HISTORY_WORDS[history]}` : ''}** ${span(name)} in ${span(where)}\n${details.join('')}`;
}

// GitHub masks a secret by finding its exact text, so users' text goes in unchanged, as code that it cannot end.
function span(given: string): string {
  const text = wholeWords(oneLine(given), MOST_CHARACTERS);
  const ticks = ticksFor(text, 1);
  return `${ticks} ${text} ${ticks}`;
}

function fence(given: string, indent: string): string {
  const text = wholeWords(plain(given), 10 * MOST_CHARACTERS);
  const ticks = ticksFor(text, 3);
  return [ticks, ...text.split('\n'), ticks].map(line => `${indent}${line}\n`).join('');
}

const ticksFor = (text: string, least: number): string =>
  '`'.repeat(Math.max(least, ...(text.match(/`+/g) ?? []).map(({length}) => length + 1)));
