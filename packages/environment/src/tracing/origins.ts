// Tells, on a first try too, which test started some work, as far as that is free to know.
import {AsyncLocalStorage} from 'node:async_hooks';
import type {Origin} from '#core/formats';
import {transparent} from '#core/system';
import {stackOf} from '#core/text';

/** From Node 24, async context needs no promise hooks. */
const isFree =
  parseInt(process.versions.node, 10) >= 24 &&
  ![process.env.NODE_OPTIONS, ...process.execArgv].join().includes('--no-async-context-frame');
const context = isFree ? new AsyncLocalStorage<Origin>() : undefined;

const KEPT = 200;
const commands: Array<{command: string; origin: Origin}> = [];
const files = new Map<string, string>();

/** The trap is made of built-in functions, so that no stack gets a frame of ours. */
export function startedBy<Fn extends object>(fn: Fn, origin: () => Origin): Fn {
  const run = context?.run.bind(context) as ((...args: unknown[]) => unknown) | undefined;
  return run && typeof fn === 'function' ? transparent(fn, run.bind(undefined, origin(), Reflect.apply)) : fn;
}

export const currentOrigin = (): Origin | undefined => context?.getStore();

export function noteFile(path: string, file: string): void {
  files.set(path, file);
}

export function noteCommand(args: readonly string[], origin: Origin): void {
  if (!context && commands.push({command: args.join(' '), origin}) > KEPT) commands.shift();
}

/** Without async context, an error still names the command that failed, or has a test file in its stack. */
export function originOf(error: unknown): Origin | undefined {
  const {cmd, command = cmd} = Object(error) as {cmd?: unknown; command?: unknown};
  const ran = commands.filter(other => typeof command === 'string' && other.command.endsWith(command));
  // The same command from several tests could be any of theirs.
  const [only, ...others] = new Map(ran.map(({origin}) => [JSON.stringify(origin), origin])).values();
  const stack = stackOf(error);
  const inStack = [...files].findLast(([path]) => stack.includes(`${path}:`));
  return (
    currentOrigin() ?? (others.length === 0 ? only : undefined) ?? (inStack && {file: inStack[1], test: null})
  );
}
