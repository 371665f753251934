// Relies on the events for which jest-worker listens to its child.
import type {ChildProcess} from 'node:child_process';
import {subscribe, unsubscribe} from 'node:diagnostics_channel';
import type * as JestWorker from 'jest-worker';
import {requireFromJest} from '#core/internals';
import type {OwnNames, WarmUp, WorkerSetup} from '#core/protocol';
import {inheritedFlags} from '#core/system';
import {UserError} from '#core/text';

export interface Launch {
  /** Stock Jest would have run the tests in its own process. */
  inBand: boolean;
  speedUps: boolean;
  execPath?: string;
  execArgv: string[];
  env: NodeJS.ProcessEnv;
}

export interface WorkerCalls {
  warmUp(hints: WarmUp): Promise<void>;
  prepare(setup: WorkerSetup): JestWorker.PromiseWithCustomMessage<OwnNames>;
}

export interface Forked {
  child: ChildProcess;
  calls: WorkerCalls;
}

/**
 * One process from jest-worker, without its supervision: it would respawn the process and repeat the job,
 * kill a healthy one that prints "heap out of memory", and keep all of its stderr.
 */
export function forkWorker({inBand, execPath, execArgv, env}: Launch): Forked {
  const {Worker} = requireFromJest<typeof JestWorker>('jest-worker');
  const colors =
    !inBand && requireFromJest<{stdout: unknown}>('supports-color').stdout ? {FORCE_COLOR: '1'} : {};
  let child: ChildProcess | undefined;
  const onChild = (message: unknown): void => {
    // jest-worker has no listener for a binary that cannot be started.
    child = (message as {process: ChildProcess}).process.on('error', () => undefined);
  };
  subscribe('child_process', onChild);
  let worker: JestWorker.Worker;
  try {
    worker = new Worker(require.resolve('#environment/worker'), {
      exposedMethods: ['warmUp', 'prepare'],
      numWorkers: 1,
      forkOptions: {
        execPath,
        execArgv: [...inheritedFlags(), ...execArgv],
        env: {...process.env, ...colors, ...env},
        serialization: 'json',
        stdio: [inBand ? 'inherit' : 'pipe', 'pipe', 'pipe', 'ipc', 'overlapped', 'pipe', 'overlapped'],
      },
    });
  } finally {
    unsubscribe('child_process', onChild);
  }
  if (!child)
    throw new UserError('this version of Node does not announce child processes on the diagnostics channel.');
  child.removeAllListeners('exit').removeAllListeners('disconnect');
  for (const stream of [child.stdout, child.stderr]) stream?.unpipe().removeAllListeners('data');
  return {child, calls: worker as unknown as WorkerCalls};
}
