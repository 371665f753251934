// The module that jest-worker loads in each worker process.
import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type * as JestWorker from 'jest-worker';
import {requireFromJest, testWorkerPath, useJest} from '../../core/dist/jest-packages';
import {carriable} from '../../core/dist/json';
import {
  FD,
  type JobReply,
  type JobSpec,
  type SerializedError,
  type WorkerMessage,
  type WorkerSetup,
} from '../../core/dist/protocol';
import {pack, type Packed} from '../../core/dist/thrown';
import {Channel} from './channel';
import {onProcessEnd} from './last-words';
import {OpenHandles} from './open-handles';
import type {Recorder} from './recorder';
import {runJob} from './run-job';
import {startSentinel} from './sentinel';
import {activate, Session} from './session';

export interface JobRequest {
  job: JobSpec;
  config: Config.ProjectConfig;
  globalConfig: Config.GlobalConfig;
  context: object;
  /** Sent with a worker's first job in each project. */
  moduleMap?: unknown;
}

interface TestWorker {
  setup(data: {
    serializableResolvers: Array<{config: Config.ProjectConfig; serializableModuleMap: unknown}>;
  }): unknown;
  worker: (data: {
    config: Config.ProjectConfig;
    globalConfig: Config.GlobalConfig;
    context: object;
    path: string;
  }) => Promise<TestResult>;
}

let started: {session: Session; testWorker: TestWorker; handles: OpenHandles; inBand: boolean} | undefined;

export function prepare({jestCore, runId, workerId, markerFile, hasFiles, mirror, argv}: WorkerSetup): void {
  startSentinel();
  useJest(jestCore);
  if (argv) process.argv = argv;
  // Otherwise the last output before a death may still be queued in memory.
  for (const stream of [process.stdout, process.stderr]) {
    (stream as {_handle?: {setBlocking?(on: boolean): void}})._handle?.setBlocking?.(true);
  }

  const {messageParent} = requireFromJest<typeof JestWorker>('jest-worker');
  const tell = (message: WorkerMessage): void => messageParent(message);
  const files = hasFiles ? {marker: FD.marker, journal: FD.journal} : {};
  const channel = new Channel({...files, spill: FD.spill, mirror, fixedMarker: markerFile}, problem =>
    tell({type: 'unwritable', problem}),
  );
  const session = new Session(channel, {runId, workerId}, tell);
  activate(session);
  onProcessEnd(fatal => (fatal ? session.record(fatal) : channel.removeFixedMarker()));

  // Jest's handler for uncaught errors lets the process run on until its output drains; Node's ends it at once.
  const listeners = process.listeners('uncaughtException');
  const testWorker = require(testWorkerPath()) as TestWorker;
  for (const listener of process.listeners('uncaughtException'))
    if (!listeners.includes(listener)) process.off('uncaughtException', listener);
  started = {session, testWorker, handles: new OpenHandles(), inBand: argv !== undefined};
}

export async function run({
  job,
  config,
  globalConfig,
  context,
  moduleMap,
}: JobRequest): Promise<JobReply<TestResult>> {
  if (!started) throw new Error('The worker was given a job before it started.');
  const {session, testWorker, handles, inBand} = started;
  const {thrown, ...reply} = await runJob(session, job, config, async () => {
    if (moduleMap)
      await testWorker.setup({serializableResolvers: [{config, serializableModuleMap: moduleMap}]});
    // Called by the promise, so that this function is not in the stack of what it throws.
    return Promise.resolve({config, globalConfig, context, path: job.testPath}).then(testWorker.worker);
  });
  const error = reply.error && forParent(reply.error, inBand, thrown);
  const exitCode = Number(process.exitCode) || undefined;
  process.exitCode = undefined;
  return {...reply, error, exitCode, openHandles: handles.after(job.file)};
}

/** Jest's workers keep only an error's message, stack and code. In-band, Jest is given the thing itself. */
function forParent(error: SerializedError, inBand: boolean, thrown: Recorder['thrown']): SerializedError {
  const {message, stack = null, code} = error;
  const name = /^\w+(?=: )/.exec(String(stack))?.[0] ?? 'Error';
  const original = thrown ? pack(thrown.value) : ({name, message, stack, fields: {code}} satisfies Packed);
  return carriable({...error, message, stack, ...(inBand && {original})});
}
