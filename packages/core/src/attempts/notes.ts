// Adds each finding that explains a failure to that failure's message.
import {describeFinding, type Note, noteRuleOf} from '../findings/kinds';
import type {FileReport, Verdict} from '../formats/schemas';
import {titlePathOf} from '../verdicts/identity';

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
    const found = notes.filter(note => {
      const rule = noteRuleOf(note);
      return rule?.explains(note, titlePath, message) && (!used.has(note) || rule.isShared?.(note));
    });
    const taken = found.filter(
      note => !noteRuleOf(note)?.isOnePerFailure || note === found.find(({kind}) => kind === note.kind),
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
