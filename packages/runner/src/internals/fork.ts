// Relies on the events for which jest-worker listens to its child.
import type {ChildProcess} from 'node:child_process';
import {subscribe, unsubscribe} from 'node:diagnostics_channel';
import type * as JestWorker from 'jest-worker';
import {requireFromJest} from '#core/internals';
import {
  type OwnNames,
  type WarmUp,
  WORKER_VARIABLES,
  type WorkerMode,
  type WorkerSetup,
} from '#core/protocol';
import {inheritedFlags, startingVariables} from '#core/system';
import {UserError} from '#core/text';

export interface Launch {
  mode: WorkerMode;
  speedUps: boolean;
  execPath?: string;
  execArgv: string[];
  env: NodeJS.ProcessEnv;
}

export interface WorkerCalls {
  warmUp(hints: WarmUp): Promise<void>;
  prepare(setup: WorkerSetup): JestWorker.PromiseWithCustomMessage<OwnNames>;
  addOptions(call: {
    path: string;
    globalConfig: object;
    config: {testEnvironmentOptions: object};
  }): Promise<void>;
}

export interface Forked {
  child: ChildProcess;
  calls: WorkerCalls;
}

/**
 * One process from jest-worker, without its supervision: it would respawn the process and repeat the job,
 * kill a healthy one that prints "heap out of memory", and keep all of its stderr.
 */
export function forkWorker(launch: Launch): Forked {
  const {mode, execPath, execArgv} = launch;
  const {Worker} = requireFromJest<typeof JestWorker>('jest-worker');
  const stdin = mode === 'in-band-worker' ? 'inherit' : 'pipe';
  let child: ChildProcess | undefined;
  const onChild = (message: unknown): void => {
    // jest-worker has no listener for a binary that cannot be started.
    child = (message as {process: ChildProcess}).process.on('error', () => undefined);
  };
  subscribe('child_process', onChild);
  let worker: JestWorker.Worker;
  try {
    worker = new Worker(require.resolve('#environment'), {
      exposedMethods: ['warmUp', 'prepare', 'addOptions'],
      numWorkers: 1,
      forkOptions: {
        execPath,
        execArgv: [...inheritedFlags(), ...execArgv],
        env: variablesAtStart(launch),
        serialization: 'json',
        stdio: [stdin, 'pipe', 'pipe', 'ipc', 'overlapped', 'pipe', 'overlapped'],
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

/**
 * Node reads some variables only as it starts, such as LC_ALL and NODE_OPTIONS. So in-band a worker starts with
 * those that Jest's process started with, and gets the later ones before it loads Jest.
 */
export function variablesAtStart({mode, env}: Pick<Launch, 'mode' | 'env'>): NodeJS.ProcessEnv {
  if (mode === 'parallel-worker') {
    const colors = requireFromJest<{stdout: unknown}>('supports-color').stdout ? {FORCE_COLOR: '1'} : {};
    return {...process.env, ...colors, ...env};
  }
  const ofPlugins = Object.entries(env).filter(([name]) => !WORKER_VARIABLES.includes(name));
  // Node would add the present NODE_V8_COVERAGE by itself, and looks for `execPath` on this PATH.
  return {
    NODE_V8_COVERAGE: undefined,
    ...startingVariables(),
    PATH: process.env.PATH,
    ...Object.fromEntries(ofPlugins),
  };
}
