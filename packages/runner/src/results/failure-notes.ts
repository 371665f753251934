// Adds what is known of a timeout, or of an earlier file's change, to the failure that it explains.
import type {TestResult} from '@jest/test-result';
import type {Finding, FindingOf} from '#core/formats';
import {describeFinding} from '#core/messages';
import {plain} from '#core/text';
import {titlePathOf} from '#core/verdicts';

export type Note = FindingOf<'timeout' | 'changedState'>;

export const isNote = (finding: Finding): finding is Note =>
  finding.kind === 'timeout' || finding.kind === 'changedState';

const FILE_HEADING = 'Test suite failed to run';
// eslint-disable-next-line no-control-regex -- Jest colours its headings
const BEFORE_HEADING = /^(?=(?:\u001b\[\d+m)* {2}(?:\u001b\[\d+m)*● )/m;

/** Jest takes all from the first frame on for the stack, so the note goes before that. */
export function withNote(stack: string, note: string): string {
  const at = stack.search(/\n\s*at .*:\d+:\d+/);
  return at < 0
    ? `${stack}\n\n${note}`
    : `${stack.slice(0, at).trimEnd()}\n\n${note}${stack.slice(at).replace(/^\n+/, '\n')}`;
}

/** Changes the result in place. Returns the notes that belong to a failure in it. */
export function addNotes(result: TestResult, notes: readonly Note[]): Note[] {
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

  // Jest has already printed each failure into this, under a heading and in the same order.
  const blocks = (result.failureMessage ?? '').split(BEFORE_HEADING);
  const headings = blocks.map(block => plain(block.slice(0, 2000)));
  let next = 0;
  const addToBlock = (heading: string, note: string, isIt: (text: string) => boolean = () => true): void => {
    const start = plain(`  ● ${heading}\n`).slice(0, 500);
    let index = next;
    while (index < blocks.length && !(headings[index]?.startsWith(start) && isIt(blocks[index] ?? '')))
      index++;
    if (index === blocks.length) return;
    next = index + 1;
    const block = blocks[index] ?? '';
    if (note)
      blocks[index] =
        `${block.trimEnd()}\n\n${note.replace(/^/gm, '    ')}${/\n*$/.exec(block.slice(-5))?.[0] || '\n'}`;
  };

  for (const test of result.testResults.filter(({status}) => status === 'failed'))
    test.failureMessages = test.failureMessages.map(message => {
      const titlePath = titlePathOf(test);
      const note = take(titlePath, message);
      addToBlock(titlePath.join(' › '), note);
      return note ? withNote(message, note) : message;
    });
  const error = result.testExecError;
  for (let note; error?.stack && (note = take([], error.stack));) {
    addToBlock(FILE_HEADING, note, text => text.includes(TIMED_OUT) || !error.stack?.includes(TIMED_OUT));
    error.stack = withNote(error.stack, note);
  }
  if (result.failureMessage) result.failureMessage = blocks.join('');
  return [...used];
}

const TIMED_OUT = 'Exceeded timeout of';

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
