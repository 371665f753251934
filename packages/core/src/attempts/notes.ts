// Adds what is known of a timeout, or of an earlier file's change, to the failure that it explains.
import type {Finding, Note} from '../formats/finding-schemas';
import type {FileReport, Verdict} from '../formats/schemas';
import {describeFinding} from '../messages/findings';
import {titlePathOf} from '../verdicts/identity';

export const isNote = (finding: Finding): finding is Note =>
  finding.kind === 'timeout' || finding.kind === 'changedState';

/** Jest takes all from the first frame on for the stack, so the note goes before that. */
export function withNote(stack: string, note: string): string {
  const at = stack.search(/\n\s*at .*:\d+:\d+/);
  return at < 0
    ? `${stack}\n\n${note}`
    : `${stack.slice(0, at).trimEnd()}\n\n${note}${stack.slice(at).replace(/^\n+/, '\n')}`;
}

/** `index` says which of its failures the note is about. */
export const withTestNote = (test: Verdict, note: string, index = 0): Verdict => ({
  ...test,
  failureMessages: test.failureMessages.map((message, at) =>
    at === index ? withNote(message, note) : message,
  ),
  notes: [...(test.notes ?? []), note],
});

/** `used` has the notes that belong to one of the report's failures. */
export function withNotes(report: FileReport, notes: readonly Note[]): {report: FileReport; used: Note[]} {
  if (notes.length === 0) return {report, used: []};
  const used = new Set<Note>();
  const take = (titlePath: readonly string[], message: string): string => {
    const found = notes.filter(
      note => explains(note, titlePath, message) && (!used.has(note) || isShared(note)),
    );
    // Namesakes each have their own timeout, in the same order.
    const taken = found.filter(
      note => note.kind !== 'timeout' || note === found.find(({kind}) => kind === 'timeout'),
    );
    for (const note of taken) used.add(note);
    return taken.map(describeFinding).join('\n');
  };
  const tests = report.tests.map(test =>
    (test.status === 'failed' ? test.failureMessages : []).reduce((noted, message, index) => {
      const note = take(titlePathOf(test), message);
      return note ? withTestNote(noted, note, index) : noted;
    }, test),
  );
  let {error} = report;
  for (let note; error && (note = take([], error));) error = withNote(error, note);
  return {report: used.size > 0 ? {...report, tests, error} : report, used: [...used]};
}

/** A beforeAll hook's timeout fails every test under it. */
const isShared = (note: Note): boolean => note.kind === 'timeout' && note.phase === 'beforeAll';

/** `titlePath` is empty for a failure of the file. */
function explains(note: Note, titlePath: readonly string[], message: string): boolean {
  const isWithin = note.titlePath.every((title, index) => title === titlePath[index]);
  const isSame = isWithin && note.titlePath.length === titlePath.length;
  if (note.kind === 'changedState') return isSame;
  if (!/Exceeded timeout of \d+/.test(message) || /ms for a hook/.test(message) === (note.phase === 'test'))
    return false;
  if (note.phase === 'afterAll') return titlePath.length === 0;
  return note.phase === 'beforeAll' ? isWithin && !isSame : isSame;
}
