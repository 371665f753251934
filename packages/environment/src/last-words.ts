import {stackOf} from '../../core/dist/errors';
import type {RecordOf} from '../../core/dist/formats';

type Fatal = RecordOf<'fatal'>;

/**
 * Calls back as the process ends, with the reason if it did not simply run out of work. Listens on the
 * real process object: tests only ever see a copy, so they cannot remove these listeners.
 */
export function onProcessEnd(callback: (fatal: Fatal | undefined) => void): () => void {
  let uncaught: Fatal | undefined;
  let unhandled = false;
  const onUncaught = (error: unknown, origin: string): void => {
    unhandled = process.listenerCount('uncaughtException') === 0;
    uncaught = {
      type: 'fatal',
      kind: origin === 'unhandledRejection' ? 'rejection' : 'error',
      code: 1,
      stack: stackOf(error).slice(0, 20_000),
    };
  };
  const onExit = (code: number): void => {
    if (unhandled) return callback(uncaught);
    Error.stackTraceLimit = 100;
    const stack = String(new Error().stack).split('\n');
    const call = stack.findIndex(line =>
      /\bprocess\.exit \(node:|\bexit \(node:internal\/process/.test(line),
    );
    if (call < 0) return callback(undefined);
    // Jest ends itself through the `exit` package: after its run, or in a stock worker after an uncaught error.
    const byJest = /node_modules[\\/]exit(?:-x)?[\\/]/.test(stack[call + 1] ?? '');
    if (byJest) return callback(process.send ? uncaught : undefined);
    callback({type: 'fatal', kind: 'exit', code: Number(code), stack: stack.slice(call + 1).join('\n')});
  };
  process.on('uncaughtExceptionMonitor', onUncaught).prependListener('exit', onExit);
  return () => void process.off('uncaughtExceptionMonitor', onUncaught).off('exit', onExit);
}
