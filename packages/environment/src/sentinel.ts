import type * as Inspector from 'node:inspector';
import type * as Net from 'node:net';
import {Worker} from 'node:worker_threads';
import {FD} from '../../core/dist/protocol';

/**
 * A thread that still answers while the main one spins. It gives the runner the main thread's stack on
 * request, and ends the process once the runner is gone.
 */
export function startSentinel(): void {
  try {
    // Inline source and an empty environment: no loader or preload of the user's applies to it.
    const thread = new Worker(`(${sentinel.toString()})(${FD.sentinel})`, {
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

function sentinel(fd: number): void {
  const {Socket} = require('node:net') as typeof Net;
  const runner = new Socket({fd, readable: true, writable: true});
  runner.on('error', () => undefined).on('close', () => process.kill(process.pid, 'SIGKILL'));
  runner.on('data', () => {
    const session = new (require('node:inspector') as typeof Inspector).Session();
    session.connectToMainThread();
    session.once('Debugger.paused', () => {
      // An Error's stack goes through the source maps that Jest installed.
      session.post(
        'Runtime.evaluate',
        {expression: 'Error.stackTraceLimit = 100; new Error().stack'},
        (error, reply) => {
          runner.write(`${JSON.stringify(error ? '' : String(reply.result.value ?? ''))}\n`);
        },
      );
    });
    session.post('Debugger.enable', () => session.post('Debugger.pause'));
  });
}
