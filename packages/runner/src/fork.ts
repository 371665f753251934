import type {ChildProcess} from 'node:child_process';
import {subscribe, unsubscribe} from 'node:diagnostics_channel';
import type {TestResult} from '@jest/test-result';
import type * as JestWorker from 'jest-worker';
import {UserError} from '../../core/dist/errors';
import {requireFromJest} from '../../core/dist/jest-packages';
import type {JobReply, WarmUp, WorkerSetup} from '../../core/dist/protocol';
import type {JobRequest} from '../../environment/dist/worker';

export interface Launch {
  execPath?: string;
  execArgv: string[];
  env: NodeJS.ProcessEnv;
}

export interface WorkerCalls {
  warmUp(hints: WarmUp): Promise<void>;
  prepare(setup: WorkerSetup): Promise<void>;
  run(request: JobRequest): JestWorker.PromiseWithCustomMessage<JobReply<TestResult>>;
}

export interface Forked {
  child: ChildProcess;
  calls: WorkerCalls;
}

/**
 * One process from jest-worker, without its supervision: it would respawn the process and repeat the job,
 * kill a healthy one that prints "heap out of memory", and keep all of its stderr.
 */
export function forkWorker({execPath, execArgv, env}: Launch): Forked {
  const {Worker} = requireFromJest<typeof JestWorker>('jest-worker');
  const colors = requireFromJest<{stdout: unknown}>('supports-color').stdout ? {FORCE_COLOR: '1'} : {};
  let child: ChildProcess | undefined;
  const onChild = (message: unknown): void => {
    // jest-worker has no listener for a binary that cannot be started.
    child = (message as {process: ChildProcess}).process.on('error', () => undefined);
  };
  subscribe('child_process', onChild);
  let worker: JestWorker.Worker;
  try {
    worker = new Worker(require.resolve('../../environment/dist/worker'), {
      exposedMethods: ['warmUp', 'prepare', 'run'],
      numWorkers: 1,
      forkOptions: {
        execPath,
        execArgv: [...process.execArgv.filter(flag => !/^--(?:debug|inspect)/.test(flag)), ...execArgv],
        env: {...process.env, ...colors, ...env},
        serialization: 'json',
        stdio: ['pipe', 'pipe', 'pipe', 'ipc', 'pipe', 'pipe'],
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
