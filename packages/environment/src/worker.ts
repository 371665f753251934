// The module that jest-worker loads in each worker process.
import {constants, openSync} from 'node:fs';
import type {TestResult} from '@jest/test-result';
import type {Config} from '@jest/types';
import type * as JestWorker from 'jest-worker';
import {requireFromJest, resolveFromJest, testWorkerPath, useJest} from '../../core/dist/jest-packages';
import {carriable} from '../../core/dist/json';
import {
  FD,
  type JobReply,
  type JobSpec,
  type SerializedError,
  type WarmUp,
  type WorkerSetup,
} from '../../core/dist/protocol';
import {pack, type Packed} from '../../core/dist/thrown';
import {Channel} from './channel';
import {onProcessEnd} from './last-words';
import {OpenHandles} from './open-handles';
import {Outbox} from './outbox';
import type {Recorder} from './recorder';
import {runJob} from './run-job';
import {cacheScripts} from './script-cache';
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

let loaded: TestWorker | undefined;
let warming: NodeJS.Timeout | undefined;
let started:
  | {session: Session; outbox: Outbox; testWorker: TestWorker; handles: OpenHandles; inBand: boolean}
  | undefined;

/** For a spare process. It gives way to `prepare` between one module and the next. */
export function warmUp({jestCore, transformers}: WarmUp): void {
  load(jestCore);
  const paths = [...['jest-haste-map', 'jest-resolve', 'jest-runtime'].map(resolveFromJest), ...transformers];
  const loadNext = (): void => {
    const path = paths.shift();
    if (!path) return;
    try {
      require(path);
    } catch {
      // Jest loads it again, and explains.
    }
    warming = setTimeout(loadNext, 1);
  };
  warming = setTimeout(loadNext, 1);
}

export function prepare({
  jestCore,
  runId,
  workerId,
  markerFile,
  files,
  env,
  mirror,
  argv,
}: WorkerSetup): void {
  clearTimeout(warming);
  Object.assign(process.env, env);
  if (argv) process.argv = argv;
  // Not sooner: until now a spare competes with Jest's own start for the processor.
  startSentinel();
  const testWorker = load(jestCore);
  const {messageParent} = requireFromJest<typeof JestWorker>('jest-worker');
  const outbox = new Outbox(messageParent);
  const {tell} = outbox;
  const channel = new Channel({...open(files), spill: FD.spill, mirror, fixedMarker: markerFile}, problem =>
    tell({type: 'unwritable', problem}),
  );
  const session = new Session(channel, {runId, workerId}, tell);
  activate(session);
  onProcessEnd(fatal => (fatal ? session.record(fatal) : channel.removeFixedMarker()));
  started = {session, outbox, testWorker, handles: new OpenHandles(), inBand: argv !== undefined};
}

function load(jestCore: string): TestWorker {
  if (loaded) return loaded;
  useJest(jestCore);
  // Otherwise the last output before a death may still be queued in memory.
  for (const stream of [process.stdout, process.stderr]) {
    (stream as {_handle?: {setBlocking?(on: boolean): void}})._handle?.setBlocking?.(true);
  }
  // Jest's handler for uncaught errors lets the process run on until its output drains; Node's ends it at once.
  const listeners = process.listeners('uncaughtException');
  loaded = require(testWorkerPath()) as TestWorker;
  for (const listener of process.listeners('uncaughtException'))
    if (!listeners.includes(listener)) process.off('uncaughtException', listener);
  return loaded;
}

/** Without them, everything goes down the spill pipe. */
function open(files: WorkerSetup['files']): {marker?: number; journal?: number} {
  try {
    return files
      ? {
          marker: openSync(files.marker, 'r+'),
          journal: openSync(files.journal, constants.O_WRONLY | constants.O_APPEND),
        }
      : {};
  } catch {
    return {};
  }
}

export async function run({
  job,
  config,
  globalConfig,
  context,
  moduleMap,
}: JobRequest): Promise<JobReply<TestResult>> {
  if (!started) throw new Error('The worker was given a job before it started.');
  const {session, outbox, testWorker, handles, inBand} = started;
  outbox.adaptTo(globalConfig);
  const stopCaching = cacheScripts(config, globalConfig);
  const {thrown, ...reply} = await runJob(session, job, config, async () => {
    if (moduleMap)
      await testWorker.setup({serializableResolvers: [{config, serializableModuleMap: moduleMap}]});
    // Called by the promise, so that this function is not in the stack of what it throws.
    return Promise.resolve({config, globalConfig, context, path: job.testPath}).then(testWorker.worker);
  });
  stopCaching();
  outbox.flush();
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
