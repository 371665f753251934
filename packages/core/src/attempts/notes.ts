// Adds each finding that explains a failure to that failure's message.
import {describeFinding, type Note, noteRuleOf} from '../findings/kinds';
import type {FileReport} from '../formats/schemas';
import {titlePathOf} from '../verdicts/identity';
import {withNote, withTestNote} from '../verdicts/notes';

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
