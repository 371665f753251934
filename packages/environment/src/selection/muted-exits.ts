import {framesOf, stackAbove} from '#core/stacks';
import {intercept} from '#core/system';

/**
 * Every job sets an import's or a hook's timer again, and would die of it. So a call to process.exit does nothing
 * if its whole stack is that of a leftover call already reported. A test's own call has another stack.
 */
export function muteExits(sandbox: {process: NodeJS.Process}, stacks: readonly string[]): void {
  const known = new Set(stacks.map(stack => framesOf(stack).join('\n')));
  // eslint-disable-next-line @typescript-eslint/unbound-method -- a proxy passes `this` on
  sandbox.process.exit = intercept(sandbox.process.exit, (exit: () => never, self, args: []) =>
    known.has(framesOf(stackAbove(stackAbove)).join('\n')) ? undefined : exit.apply(self, args),
  );
}
