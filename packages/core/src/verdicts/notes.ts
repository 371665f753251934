import type {Verdict} from '../formats/schemas';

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
