import type {RecordOf} from '#core/formats';
import {JEST_PATHS} from '#core/internals';
import {formatFrames, framesAbove} from '#core/stacks';
import {stackOf} from '#core/text';

type Fatal = RecordOf<'fatal'>;

const EXIT_FRAME = /\bprocess\.exit \(node:|\bexit \(node:internal\/process/;

let exitingCleanly = false;

/** Ends the process with its exit hooks and its status. That is no crash. */
export function exitCleanly(): never {
  exitingCleanly = true;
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
    // Reading a stack formats it, which a test that handles the error could see.
    if (unhandled || !whose)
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
    const frames = framesAbove(reason, 100);
    const call = frames.findIndex((frame: {toString(): string}) => EXIT_FRAME.test(frame.toString()));
    if (call < 0) return undefined;
    const callers = frames.slice(call + 1);
    // Jest ends itself through the `exit` package: after its run, or in a stock worker after an uncaught error.
    if (JEST_PATHS.exit.test(callers[0]?.getFileName() ?? '')) return process.send ? uncaught : undefined;
    const stack = formatFrames(callers).replace(/^.*\n?/, '');
    return {type: 'fatal', kind: 'exit', code, stack, ...whose?.()};
  };
  const onExit = (code: number): void => callback(exitingCleanly ? undefined : reason(Number(code)));
  process.on('uncaughtExceptionMonitor', onUncaught).prependListener('exit', onExit);
  return () => void process.off('uncaughtExceptionMonitor', onUncaught).off('exit', onExit);
}
