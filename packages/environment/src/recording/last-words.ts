import type {RecordOf} from '#core/formats';
import {JEST_PATHS} from '#core/internals';
import {stackOf} from '#core/text';

type Fatal = RecordOf<'fatal'>;

const EXIT_FRAME = /\bprocess\.exit \(node:|\bexit \(node:internal\/process/;

let ordered = false;

/** Ends the process with its exit hooks and its status. That is no crash. */
export function exitAsOrdered(): never {
  ordered = true;
  process.exit();
}

/**
 * Calls back as the process ends, with the reason if it did not simply run out of work. Listens on the
 * real process object: tests only ever see a copy, so they cannot remove these listeners.
 */
export function onProcessEnd(
  callback: (fatal: Fatal | undefined) => void,
  whose?: () => Partial<Fatal>,
): () => void {
  let uncaught: Fatal | undefined;
  let unhandled = false;
  const onUncaught = (error: unknown, origin: string): void => {
    unhandled = process.listenerCount('uncaughtException') === 0;
    uncaught = {
      type: 'fatal',
      kind: origin === 'unhandledRejection' ? 'rejection' : 'error',
      code: 1,
      stack: stackOf(error).slice(0, 20_000),
      ...whose?.(),
    };
  };
  const reason = (code: number): Fatal | undefined => {
    if (unhandled) return uncaught;
    const stack = currentStack();
    const call = stack.findIndex(line => EXIT_FRAME.test(line));
    const caller = stack[call + 1] ?? '';
    if (call < 0) return undefined;
    // Jest ends itself through the `exit` package: after its run, or in a stock worker after an uncaught error.
    if (JEST_PATHS.exit.test(caller)) return process.send ? uncaught : undefined;
    return {type: 'fatal', kind: 'exit', code, stack: stack.slice(call + 1).join('\n'), ...whose?.()};
  };
  const onExit = (code: number): void => callback(ordered ? undefined : reason(Number(code)));
  process.on('uncaughtExceptionMonitor', onUncaught).prependListener('exit', onExit);
  return () => void process.off('uncaughtExceptionMonitor', onUncaught).off('exit', onExit);
}

/** Source-mapped if it can be, but a library may have made stacks into something else altogether. */
function currentStack(): string[] {
  Error.stackTraceLimit = 100;
  const lines = (): string[] => String(new Error().stack).split('\n');
  const isExit = (stack: string[]): boolean => stack.some(line => EXIT_FRAME.test(line));
  // eslint-disable-next-line @typescript-eslint/unbound-method -- only put back
  const {prepareStackTrace} = Error;
  Reflect.set(Error, 'prepareStackTrace', undefined);
  const raw = lines();
  Reflect.set(Error, 'prepareStackTrace', prepareStackTrace);
  // Mapping is slow, and a process that has run out of work needs none.
  const mapped = isExit(raw) ? lines() : raw;
  return isExit(mapped) ? mapped : raw;
}
