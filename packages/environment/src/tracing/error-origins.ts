// Finds which file an uncaught error comes from when async owners are not tracked, as before Node 24.
import type {Origin} from '#core/formats';
import type {JobSpec} from '#core/protocol';
import {stackOf} from '#core/text';
import {currentFile, currentOwner} from './owners';

const KEPT = 200;
const commands: Array<{command: string; origin: Origin}> = [];
const files = new Map<string, string>();

export function noteFile(path: string, file: string): void {
  files.set(path, file);
}

export function noteCommand(args: readonly string[], origin: Origin): void {
  if (commands.push({command: args.join(' '), origin}) > KEPT) commands.shift();
}

/** An error still names the command that failed, or has a test file in its stack. `ofCallback` made the timer that threw. */
export function originOf(error: unknown, ofCallback?: Origin): Origin | undefined {
  const {cmd, command = cmd} = Object(error) as {cmd?: unknown; command?: unknown};
  const ran = commands.filter(other => typeof command === 'string' && other.command.endsWith(command));
  // The same command from several tests could be any of theirs.
  const [only, ...others] = new Map(ran.map(({origin}) => [JSON.stringify(origin), origin])).values();
  const stack = stackOf(error);
  const inStack = [...files].findLast(([path]) => stack.includes(`${path}:`));
  const file = currentFile() ?? inStack?.[1] ?? ofCallback?.file;
  const ofFile =
    file === undefined ? undefined : {file, test: file === ofCallback?.file ? ofCallback.test : null};
  return currentOwner()?.origin ?? (others.length === 0 ? only : undefined) ?? ofFile;
}

/** Who made a timer is no proof: an earlier file's work may have made it while this file ran. */
export const isKnownToBeOf = ({file, testPath}: JobSpec, error: unknown): boolean =>
  currentFile() === file || stackOf(error).includes(`${testPath}:`);
