// Finds which file an uncaught error comes from when async owners are not tracked, as before Node 24.
import type {Origin} from '#core/formats';
import {stackOf} from '#core/text';
import {currentOwner} from './owners';

const KEPT = 200;
const commands: Array<{command: string; origin: Origin}> = [];
const files = new Map<string, string>();

export function noteFile(path: string, file: string): void {
  files.set(path, file);
}

export function noteCommand(args: readonly string[], origin: Origin): void {
  if (commands.push({command: args.join(' '), origin}) > KEPT) commands.shift();
}

/** An error still names the command that failed, or has a test file in its stack. */
export function originOf(error: unknown): Origin | undefined {
  const {cmd, command = cmd} = Object(error) as {cmd?: unknown; command?: unknown};
  const ran = commands.filter(other => typeof command === 'string' && other.command.endsWith(command));
  // The same command from several tests could be any of theirs.
  const [only, ...others] = new Map(ran.map(({origin}) => [JSON.stringify(origin), origin])).values();
  const stack = stackOf(error);
  const inStack = [...files].findLast(([path]) => stack.includes(`${path}:`));
  return (
    currentOwner()?.origin ??
    (others.length === 0 ? only : undefined) ??
    (inStack && {file: inStack[1], test: null})
  );
}
