import {type Session as InspectorSession, url as inspectorUrl} from 'node:inspector';
import type * as Net from 'node:net';
import {Worker} from 'node:worker_threads';
import {FD, type StackSample} from '#core/protocol';
import {stackAbove} from '#core/stacks';

const PROBE = 'jest-abort.stack';

/**
 * A thread that still answers while the main one spins. It gives the runner the main thread's stack on
 * request, and ends the process once the runner is gone.
 */
export function startMonitorThread(): void {
  Object.defineProperty(globalThis, Symbol.for(PROBE), {value: sampleStack, configurable: true});
  try {
    // Inline source and an empty environment: no loader or preload of the user's applies to it.
    const thread = new Worker(`(${monitor.toString()})(${FD.monitor}, '${PROBE}')`, {
      eval: true,
      env: {},
      execArgv: [],
      stdout: true,
      stderr: true,
    });
    thread.on('error', () => undefined).unref();
  } catch {
    // Without threads a hang still gets its verdict, only no stack.
  }
}

/** Runs on the main thread, on top of whatever it was doing, which then goes on. */
function sampleStack(): StackSample {
  return {stack: stackAbove(sampleStack), debugged: inspectorUrl() !== undefined};
}

/** Its source text runs in the thread, so it cannot use anything from this module. */
function monitor(fd: number, probe: string): void {
  const {Socket} = require('node:net') as typeof Net;
  const runner = new Socket({fd, readable: true, writable: true});
  runner.on('error', () => undefined).on('close', () => process.kill(process.pid, 'SIGKILL'));
  runner.on('data', () => {
    // An inspector call interrupts JavaScript wherever it is, and this session needs no port.
    const session = new (require('node:inspector') as {Session: typeof InspectorSession}).Session();
    session.connectToMainThread();
    const expression = `globalThis[Symbol.for('${probe}')]()`;
    session.post('Runtime.evaluate', {expression, returnByValue: true}, (error, reply) => {
      runner.write(`${JSON.stringify((error ? undefined : reply.result.value) ?? {})}\n`);
      // Node prints "Waiting for the debugger to disconnect" at exit while a session is open.
      session.disconnect();
    });
  });
}
