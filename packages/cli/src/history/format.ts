// The history file: JSON Lines, in which no line depends on its position, so two files merge by concatenation.
import {existsSync} from 'node:fs';
import {z} from 'zod';
import {encodingOf, readRecords} from '#core/formats';
import {dayAfter} from '#core/quarantine';
import {appendLine} from '#core/run-folder';
import {messageOf, notice, UserError} from '#core/text';
import {writeAtomically} from '#reporter';
import {setIdsOf} from './ran-tests';

export const KEPT_DAYS = 90;

const version = z.literal(1);
/** A title path is empty for the file itself. A quarantined test is listed even if it passed or was skipped. */
const event = z.tuple([
  z.enum([
    'failed',
    'flaky',
    'quarantined-failed',
    'quarantined-flaky',
    'quarantined-passed',
    'quarantined-skipped',
  ]),
  /** Project, file, title path and the error's first line. */
  z.string(),
  z.string(),
  z.array(z.string()),
  z.string(),
]);

const runLine = z.object({
  version,
  type: z.literal('run'),
  /** The ids of the runs that were merged into it. */
  runs: z.array(z.string()),
  at: z.iso.datetime(),
  commit: z.string().optional(),
  branch: z.string().optional(),
  /** Equal for two runs of the same code and settings. */
  code: z.string().optional(),
  /** Which tests ran: see `ran-tests.ts`. */
  ran: z.string(),
  events: z.array(event),
});

const lineSchema = z.discriminatedUnion('type', [
  runLine,
  z.object({version, type: z.literal('tests'), sets: z.record(z.string(), z.string())}),
]);

export type HistoryRun = z.infer<typeof runLine>;
export type HistoryEvent = z.infer<typeof event>;

export interface History {
  /** Oldest first. */
  runs: HistoryRun[];
  sets: Map<string, string>;
}

export function readHistory(path: string): History {
  const [runs, sets] = [new Map<string, HistoryRun>(), new Map<string, string>()];
  for (const line of existsSync(path)
    ? readRecords(path, lineSchema, warning => notice(`warning: ${warning}`))
    : [])
    if (line.type === 'run') runs.set(line.runs.join(), line);
    else for (const [id, set] of Object.entries(line.sets)) sets.set(id, set);
  return {runs: [...runs.values()].sort((a, b) => (a.at < b.at ? -1 : 1)), sets};
}

/** `added` is given to `history`, which is what the file holds. The file is rewritten only to drop old runs. */
export function storeHistory(path: string, history: History, added: History): void {
  const oldest = dayAfter(-KEPT_DAYS);
  const isRecent = ({at}: HistoryRun): boolean => at >= oldest;
  // A shell on Windows joins files as UTF-16.
  const isAppended = existsSync(path) && history.runs.every(isRecent) && encodingOf(path).name === 'utf-8';
  const stored = new Set(isAppended ? history.sets.keys() : []);
  const lines = [...(isAppended ? [] : history.runs), ...added.runs].filter(isRecent).flatMap(run => {
    const ids = setIdsOf(run.ran).filter(id => !stored.has(id));
    for (const id of ids) stored.add(id);
    const sets = Object.fromEntries(ids.map(id => [id, added.sets.get(id) ?? history.sets.get(id)]));
    return [...(ids.length > 0 ? [{version: 1, type: 'tests', sets}] : []), run].map(line =>
      JSON.stringify(line),
    );
  });
  if (!isAppended)
    return writeAtomically(
      path,
      lines.map(line => `${line}\n`),
    );
  try {
    if (lines.length > 0) appendLine(path, lines.join('\n'));
  } catch (error) {
    throw new UserError(`cannot write ${path}: ${messageOf(error)}`);
  }
}
