import type {FileReport} from '#core/formats';
import {FILE_ERROR} from '#core/run-folder';
import {plain} from '#core/text';
import {titlePathOf} from '#core/verdicts';

/** What Jest printed for each of a file's tests, and last for the file itself. It prints each error under a heading, in order. */
export function printedFailures({message, tests, error}: FileReport): Array<string | undefined> {
  const blocks = plain(message)
    .split(/^ {2}● /m)
    .slice(1);
  let next = 0;
  const take = (title: string, count: number): string | undefined => {
    const heading = `${plain(title)}\n`;
    const taken: string[] = [];
    for (let index = next; index < blocks.length && taken.length < count; index++) {
      const block = blocks[index] ?? '';
      if (!block.startsWith(heading)) continue;
      taken.push(block.slice(heading.length).replace(/^ {4}/gm, '').replace(/^\n+/, '').trimEnd());
      next = index + 1;
    }
    return taken.length > 0 ? taken.join('\n\n') : undefined;
  };
  const ofTests = tests.map(test =>
    test.status === 'failed' ? take(titlePathOf(test).join(' › '), test.failureMessages.length) : undefined,
  );
  next = 0;
  return [...ofTests, error === undefined ? undefined : take(FILE_ERROR, Infinity)];
}
